//! For the whole catalogue: however bars are interleaved, revised and cut into messages, and wherever
//! the stream is moved by a snapshot, it gives the bits of a compute.

use barometer_engine::{Missing, Plan, Rows, Stream};

use super::{SECOND, settings};
use crate::support::{COLUMNS, Market, Random, assert_same_bits, expressions, instruction_sets, options};

#[derive(Clone, Copy)]
struct Update {
    symbol: usize,
    bar: usize,
    closed: bool,
    /// Its prices are the bar's last.
    is_final: bool,
}

fn market(len: usize, random: &mut Random) -> Market {
    let mut market = random.pick(&[Market::walk, Market::thin])(random.bits(), len);
    for _ in 0..random.pick(&[0, 0, 1, 4]) {
        let (row, nothing) = (random.below(len), random.pick(&[f64::NAN, f64::INFINITY]));
        match random.below(6) {
            5 => market.blank(row, nothing),
            column => market.0[column][row] = nothing,
        }
    }
    market
}

/// One symbol's updates. Some bars are never sent as closed, and are left for the next to close.
fn updates(symbol: usize, len: usize, revised_one_in: usize, random: &mut Random) -> Vec<Update> {
    let mut updates = Vec::new();
    for bar in 0..len {
        let update = |closed, is_final| Update { symbol, bar, closed, is_final };
        if random.below(revised_one_in) == 0 {
            updates.extend((0..random.below(3)).map(|_| update(false, false)));
            updates.push(update(false, true));
            if bar + 1 < len && random.below(2) == 0 {
                continue;
            }
        }
        updates.push(update(true, true));
    }
    updates
}

fn interleave(mut queues: Vec<Vec<Update>>, longest_turn: usize, random: &mut Random) -> Vec<Update> {
    let mut all = Vec::new();
    while queues.iter().any(|queue| !queue.is_empty()) {
        for queue in &mut queues {
            let turn = queue.len().min(1 + random.below(longest_turn));
            all.extend(queue.drain(..turn));
        }
    }
    all
}

fn check(expressions: &[String], lens: &[usize], longest_turn: usize, missing: Missing, random: &mut Random) {
    let context = format!("{expressions:?} under {missing}, from seed {}", random.0);
    let markets: Vec<_> = lens.iter().map(|&len| market(len, random)).collect();
    let compute = options(|options| options.missing = missing);
    let batch = Plan::new(expressions, &COLUMNS).unwrap();
    let expected: Vec<Vec<_>> = markets
        .iter()
        .map(|market| batch.compute(&market.bars(), &compute).unwrap().columns)
        .map(|columns| columns.into_iter().map(|column| column.values).collect())
        .collect();

    let (revised_one_in, shared_seed) = (random.pick(&[3, 100, usize::MAX]), random.bits());
    // Symbols that are revised in step take a path of their own.
    let in_step = random.below(2) == 0;
    let queues = lens.iter().enumerate().map(|(symbol, &len)| {
        updates(symbol, len, revised_one_in, &mut Random(if in_step { shared_seed } else { random.bits() }))
    });
    let all = interleave(queues.collect(), longest_turn, random);

    let plan = Plan::builder().build(expressions).unwrap();
    let anywhere = |random: &mut Random| {
        settings(|options| {
            (options.compute.missing, options.compute.backend) = (missing, random.pick(&instruction_sets()));
        })
    };
    let mut stream = Stream::new(&plan, anywhere(random)).unwrap();
    let mut closed = vec![vec![Vec::new(); plan.outputs().len()]; lens.len()];
    let names: Vec<_> = (0..lens.len()).map(|symbol| symbol.to_string()).collect();
    let mut rest = &all[..];
    while !rest.is_empty() {
        let longest = random.pick(&[1, 1, 10, 100, all.len() / 2 + 1]);
        let message = rest.split_off(..rest.len().min(1 + random.below(longest))).unwrap();
        let mut table = Market::default();
        for update in message {
            let mut row = markets[update.symbol].row(update.bar);
            if !update.is_final {
                let wrong = random.pick(&[0.5, 1e9, f64::NAN]);
                row[..5].iter_mut().for_each(|value| *value *= wrong);
            }
            table.push(row);
        }
        let symbols: Vec<_> = message.iter().map(|update| names[update.symbol].as_str()).collect();
        let times: Vec<_> = table.0[5].iter().map(|&seconds| seconds as i64 * SECOND).collect();
        let flags: Vec<_> = message.iter().map(|update| update.closed).collect();
        let rows = Rows::new().symbols(&symbols).times(&times).closed(&flags);
        let rows =
            COLUMNS[..5].iter().zip(&table.0).fold(rows, |rows, (name, values)| rows.column(name, values));
        let values = stream.bars(&rows).unwrap();

        let mut open = message.iter().filter(|update| !update.closed);
        for (row, &series) in values.series.iter().enumerate() {
            let symbol: usize = stream.symbol(series).parse().unwrap();
            let results = values.columns.iter().map(|column| column.values[row]);
            if values.closed[row] {
                closed[symbol].iter_mut().zip(results).for_each(|(column, value)| column.push(value));
            } else if let Update { bar, is_final: true, .. } = open.next().unwrap() {
                let when_closed = expected[symbol].iter().map(|column| column[*bar]).collect();
                assert_same_bits(
                    &[results.collect()],
                    &[when_closed],
                    format_args!("open bar {bar} of {context}"),
                );
            }
        }
        assert!(open.next().is_none(), "each open bar has a row: {context}");
        if random.below(4) == 0 {
            stream = Stream::restore(&plan, anywhere(random), &stream.snapshot()).unwrap();
        }
    }
    for (closed, expected) in closed.iter().zip(&expected) {
        assert_same_bits(closed, expected, &context);
    }
}

#[test]
fn each_expression_on_a_few_symbols() {
    let mut random = Random(41);
    for expression in expressions(42, 2) {
        for missing in [Missing::Skip, Missing::Restart] {
            let lens = [600, 1 + random.below(300), 1 + random.below(40)];
            check(
                std::slice::from_ref(&expression),
                &lens[..1 + random.below(3)],
                random.pick(&[1, 5, 300]),
                missing,
                &mut random,
            );
        }
    }
}

#[test]
fn several_expressions_on_more_symbols_than_fit_a_wave() {
    let mut random = Random(43);
    for group in expressions(44, 0).chunks(6) {
        let lens: Vec<_> = (0..83).map(|_| 100 + random.below(60)).collect();
        for longest_turn in [1, 5] {
            check(group, &lens, longest_turn, random.pick(&[Missing::Skip, Missing::Restart]), &mut random);
        }
    }
}

#[test]
fn histories_longer_than_a_block() {
    let mut random = Random(45);
    for group in expressions(46, 0).chunks(6) {
        check(group, &[30_000], 1, random.pick(&[Missing::Skip, Missing::Restart]), &mut random);
    }
}
