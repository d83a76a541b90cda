//! The drivers of each kind of stage and the column kernels, on inputs that indicators seldom give them.

use std::ops::Range;

use barometer_kernels::cuda::{Card, Job, Session};
use barometer_kernels::{Age, Batch, Graph, Isa, Map, Num, Program, Recurrence, Summary, Warmup};
use cuda_stand_in::rig::Setup::AnyCard;

use crate::isolation::isolated;
use crate::support::{Market, Random, assert_same_bits};

fn noise(seed: u64) -> impl Iterator<Item = f64> {
    let mut random = Random(seed);
    std::iter::repeat_with(move || random.unit())
}

fn walk(seed: u64, rows: usize) -> Vec<f64> {
    Market::walk(seed, rows).0[3].clone()
}

fn session() -> Session {
    Session::open(&Card::find().unwrap()).unwrap()
}

fn check(session: &mut Session, program: &Program, input: &[f64], segments: &[Range<usize>], what: &str) {
    let rows = input.len();
    let expected = program
        .run(Batch { isa: Isa::SCALAR, rows, inputs: &[input], segments, checked: false, cancel: None })
        .unwrap();
    let mut device = session.device().unwrap();
    let inputs = vec![device.upload(input).unwrap()];
    let job = Job { program, inputs, segments: device.segments(segments, rows).unwrap() };
    let outputs = device.run(vec![job]).unwrap().remove(0);
    let all = device.packing(std::slice::from_ref(&(0..rows))).unwrap();
    let actual = device.read(&outputs, &all, false).unwrap();
    assert_same_bits(&actual, &expected, what);
}

/// Series of many lengths, with rows between them that belong to none.
const RAGGED: [Range<usize>; 6] = [3..3, 5..6, 6..23, 40..1500, 1500..1533, 1540..2990];

struct Average;

impl Recurrence<1, 1, 1, 1> for Average {
    const NAME: &'static str = "average";

    fn step<N: Num>([state]: &mut [N; 1], [value]: [N; 1], [weight]: [N; 1], age: Age<N>) -> [N; 1] {
        *state = age.at_first(value, weight.mul_add(value - *state, *state));
        [*state]
    }
}

#[test]
#[ignore = "needs NVRTC"]
fn a_wrong_guess_at_a_stretch_is_mended() {
    isolated(AnyCard, || {
        let mut session = session();
        let mut halted = walk(1, 3000);
        halted[700..2000].fill(101.37);
        // Guesses that always meet, that sometimes do, that never do, and none at all.
        for (weight, settles) in
            [(0.9, Some(48)), (0.5, Some(48)), (0.01, Some(16)), (0.2, Some(210)), (0.2, None)]
        {
            let mut graph = Graph::new(1);
            let outputs = graph.recurrence(
                Average,
                [graph.input(0).lag(2)],
                [weight],
                Warmup { first: 4, seeding: 1, settles },
            );
            let program = graph.finish(outputs.into());
            for input in [&walk(2, 3000), &halted] {
                for segments in [&RAGGED[..], std::slice::from_ref(&(0..3000))] {
                    check(
                        &mut session,
                        &program,
                        input,
                        segments,
                        &format!("weight {weight}, settles {settles:?}"),
                    );
                }
            }
        }
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn quantiles_agree_on_ties_trends_and_signed_zeros() {
    isolated(AnyCard, || {
        let mut input: Vec<_> =
            noise(3).take(150).map(|x| [-1.5, -0.0, 0.0, 2.0, 1e300][(x * 5.0) as usize]).collect();
        input.extend((0..150).map(|row| f64::from(75 - row).abs()).chain(walk(4, 100)));
        let mut graph = Graph::new(1);
        let cases = [(1, 0.5), (2, 0.5), (9, 0.5), (30, 0.5), (30, 0.0), (30, 1.0), (61, 0.9), (500, 0.5)];
        let outputs = cases.map(|(period, quantile)| graph.quantile(graph.input(0), period, quantile));
        check(&mut session(), &graph.finish(outputs.into()), &input, &[0..170, 170..400], "quantiles");
    });
}

struct EveryOperation;

impl Map<2, 0, 8> for EveryOperation {
    fn eval<N: Num>([a, b]: [N; 2], []: [N; 0]) -> [N; 8] {
        let size = a.abs().max(N::of(5e-324));
        let chosen = N::select(!a.equals(b) & a.at_most(b) | b.is_zero(), -a, N::of(f64::NEG_INFINITY));
        [
            a * b + a,
            a.mul_add(b, a),
            (a / b).floor(),
            a.sqrt(),
            size.ln(),
            a.exp().flushed(),
            a.min(b),
            chosen,
        ]
    }
}

#[test]
#[ignore = "needs NVRTC"]
fn every_operation_gives_the_bits_of_the_cpu() {
    isolated(AnyCard, || {
        let edges = [0.0, -0.0, 1.0, -1.0, 0.1, 3.0, 5e-324, -1e-310, 1e-8, 1e9, -740.0, 709.9, f64::MAX];
        let pairs = edges.iter().flat_map(|&a| edges.map(|b| [a, b])).flatten();
        let input: Vec<_> = pairs.chain(noise(5).take(300).map(|x| x * 20.0 - 10.0)).collect();
        let mut graph = Graph::new(1);
        let outputs = graph.map(EveryOperation, [graph.input(0), graph.input(0).lag(1)], []);
        check(
            &mut session(),
            &graph.finish(outputs.into()),
            &input,
            std::slice::from_ref(&(0..input.len())),
            "map",
        );
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn summaries_keep_the_order_of_the_cpu() {
    isolated(AnyCard, || {
        let mut gappy = walk(6, 3000);
        for (value, chance) in gappy.iter_mut().zip(noise(7)) {
            *value = if chance < 0.2 {
                f64::NAN
            } else if chance < 0.21 {
                f64::INFINITY
            } else {
                *value - 100.0
            };
        }
        gappy[2800..].fill(f64::NAN);
        let zeros = noise(8).take(3000).map(|x| if x < 0.5 { 0.0 } else { -0.0 }).collect();
        let inputs = [gappy, zeros, vec![0.1; 3000], vec![f64::NAN; 3000]];

        let mut session = session();
        let mut device = session.device().unwrap();
        let columns: Vec<_> = inputs.iter().map(|input| device.upload(input).unwrap()).collect();
        let ranges = device.segments(&RAGGED, 3000).unwrap();
        let fields = |s: Summary| [s.count, s.sum, s.mean, s.std, s.min, s.max, s.last];
        for with_std in [false, true] {
            let actual: Vec<_> =
                device.summarize(&columns, &ranges, with_std).unwrap().into_iter().flat_map(fields).collect();
            let each = inputs
                .iter()
                .flat_map(|input| RAGGED.map(|range| Summary::of(Isa::SCALAR, &input[range], with_std)));
            assert_same_bits(&[actual], &[each.flat_map(fields).collect()], "summaries");
        }
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn gaps_are_found_closed_and_put_back() {
    isolated(AnyCard, || {
        let alternating: Vec<_> =
            (0..301).map(|row| if row % 2 == 0 { f64::from(row) } else { f64::NAN }).collect();
        let mut session = session();
        let mut device = session.device().unwrap();
        let inputs = [&alternating[..], &[f64::INFINITY, 1.0, 2.0], &[f64::NAN], &[]];
        let columns = inputs.map(|input| device.upload(input).unwrap());
        let runs = device.finite_runs(&columns.each_ref()).unwrap();
        let evens: Vec<_> = (0..301).step_by(2).map(|row| row..row + 1).collect();
        assert_eq!(runs, [evens, Vec::from_iter(Some(1..3)), vec![], vec![]]);

        let (packing, unpacking) =
            (device.packing(&runs[0]).unwrap(), device.unpacking(&runs[0], 301).unwrap());
        let closed = device.rearrange(&[(&columns[0], &packing)]).unwrap();
        assert_eq!(closed[0].rows(), 151);
        assert_same_bits(&device.read(&closed, &unpacking, false).unwrap(), &[alternating], "put back");
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn copies_longer_than_the_pinned_buffers_arrive_whole() {
    isolated(AnyCard, || {
        let rows = 1_100_003;
        let input: Vec<_> = noise(9).take(rows).collect();
        let mut session = session();
        let mut device = session.device().unwrap();
        let columns = [device.upload(&input).unwrap()];
        let all = device.packing(std::slice::from_ref(&(0..rows))).unwrap();
        assert_same_bits(&device.read(&columns, &all, false).unwrap(), &[input], "there and back");
    });
}
