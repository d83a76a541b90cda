use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::calls::{ARROW, batches, closes_as_ipc, small_request};
use crate::harness::{SAMPLE, Server};

const CSV: &str = "time,close\n2025-01-03,4\n2025-01-02,2\n2025-01-01,1\n";

#[tokio::test]
async fn every_form_of_table_gives_the_same_values() {
    let server = Server::start(&[]);
    let expected = json!({"mom(1)": [null, 1.0, 2.0]});
    for data in [json!({"close": [1, 2, 4]}), json!([{"close": "1"}, {"close": "2"}, {"close": "4"}])] {
        let wrapped = server.post("/v1/compute", json!({"data": data, "indicators": ["mom(1)"]})).await;
        assert_eq!(floats(&wrapped.ok()["columns"]), expected);
        assert_eq!(
            floats(&server.post("/v1/compute?indicator=mom(1)", data).await.ok()["columns"]),
            expected
        );
    }
    // What curl calls any body that it is not told about.
    let form = [("content-type", "application/x-www-form-urlencoded")];
    for body in [b"close\n1\n2\n4\n".to_vec(), closes_as_ipc(vec![1.0, 2.0, 4.0])] {
        let reply = server.send("POST", "/v1/compute?indicator=mom(1)", &form, body).await.ok();
        assert_eq!((floats(&reply["columns"]), &reply["meta"]["rows"]), (expected.clone(), &json!(3)));
    }
    let from_python = r#"{"data": {"close": [NaN, 1, 2]}, "indicators": ["mom(1)"]}"#;
    let reply = server.send("POST", "/v1/compute", &[], from_python).await.ok();
    assert_eq!(floats(&reply["columns"]), json!({"mom(1)": [null, null, 1.0]}));
}

/// JSON with every number as a float, since 1 and 1.0 are the same value.
pub fn floats(json: &Value) -> Value {
    match json {
        Value::Number(number) => json!(number.as_f64()),
        Value::Array(items) => items.iter().map(floats).collect(),
        Value::Object(members) => members.iter().map(|(name, value)| (name.clone(), floats(value))).collect(),
        other => other.clone(),
    }
}

#[tokio::test]
async fn accept_picks_the_format() {
    let server = Server::start(&[]);
    let ask = async |accept, query| {
        server.send("POST", &format!("/v1/compute?indicator=sma(2){query}"), &[("accept", accept)], CSV).await
    };
    let csv = ask("application/json;q=0.5, text/csv", "&tail=2").await;
    assert_eq!(
        csv.text().replace(".0\n", "\n"),
        "time,sma(2)\n2025-01-03T00:00:00Z,3\n2025-01-02T00:00:00Z,1.5\n"
    );

    let arrow = batches(&ask(ARROW, "").await.body).remove(0);
    assert_eq!(Vec::from_iter(arrow["sma(2)"].as_primitive::<Float64Type>()), [Some(3.0), Some(1.5), None]);
    let single = batches(&ask(ARROW, "&dtype=f32").await.body).remove(0);
    assert_eq!(single["sma(2)"].as_primitive::<Float32Type>().value(1), 1.5);

    assert_eq!(ask("text/html, */*;q=0.8", "").await.header("content-type"), Some("application/json"));
    ask("image/png", "").await.problem(406, "NOT_ACCEPTABLE");
}

#[tokio::test]
async fn warnings_reach_every_format_and_strict_makes_them_errors() {
    let server = Server::start(&[]);
    let path = "/v1/compute?indicator=sma(%22%C3%A9%22,5)";
    let json = server.send("POST", path, &[], "close,é\n1,1\n2,2\n").await.ok();
    let warning = &json["meta"]["warnings"][0];
    assert_eq!(
        [&warning["code"], &warning["needed"], &warning["valid"]],
        [&json!("NOT_ENOUGH_DATA"), &json!(5), &json!(2)]
    );

    let csv = server.send("POST", path, &[("accept", "text/csv")], "close,é\n1,1\n2,2\n").await;
    let header: Value = serde_json::from_str(csv.header("barometer-warnings").unwrap()).unwrap();
    assert_eq!(header, json["meta"]["warnings"]);

    let many: String = (5..200).map(|period| format!("&indicator=sma({period})")).collect();
    let csv = server.send("POST", &format!("/v1/compute?tail=1{many}"), &[("accept", "text/csv")], CSV).await;
    let header = csv.header("barometer-warnings").unwrap();
    assert!(header.len() < 3000 && header.contains("NOT_ENOUGH_DATA"), "{header}");

    server
        .send("POST", "/v1/compute?indicator=sma(5)&strict=true", &[], CSV)
        .await
        .problem(400, "NOT_ENOUGH_DATA");
}

#[tokio::test]
async fn options_mean_the_same_in_a_query_and_in_json() {
    let server = Server::start(&[]);
    let gappy = json!({"close": [1, 2, null, 4, 8]});
    let two_series = json!({"desk": ["A", "B", "A", "B"], "time": [9, 2, 8, 3], "close": [5, 10, 1, 30]});
    let cases = [
        (&gappy, "missing", "skip", json!([null, 1, null, 2, 4])),
        (&gappy, "missing", "restart", json!([null, 1, null, null, 4])),
        (&gappy, "tail", "1", json!([4])),
        (&gappy, "backend", "scalar", json!([null, 1, null, 2, 4])),
        (&two_series, "group_by", "desk", json!([4, null, null, 20])),
        (&json!([[7, 1], [7, 3]]), "columns", "open,close", json!([null, 2])),
        (&json!({"close": [0, 0.1]}), "dtype", "f32", json!([null, f64::from(0.1_f32)])),
    ];
    for (data, option, value, expected) in cases {
        let request = json!({"data": data, "indicators": ["mom(1)"], "options": {option: value}});
        let path = format!("/v1/compute?indicator=mom(1)&{option}={value}");
        for reply in
            [server.post("/v1/compute", request).await.ok(), server.post(&path, data.clone()).await.ok()]
        {
            assert_eq!(floats(&reply["columns"]["mom(1)"]), floats(&expected), "{option}={value}");
            assert!(option != "backend" || reply["meta"]["backend"] == value);
        }
    }
}

#[tokio::test]
async fn where_screens_the_newest_bar_of_each_symbol() {
    let server = Server::start(&[]);
    let table = "symbol,close\nUP,1\nDOWN,9\nUP,3\nDOWN,5\nUP,6\nDOWN,4\n";
    let reply =
        server.send("POST", "/v1/compute?indicator=sma(2)&tail=1&where=mom(1)%3C0", &[], table).await.ok();
    assert_eq!(reply["columns"], json!({"symbol": ["DOWN"], "sma(2)": [4.5]}));
    assert_eq!(reply["meta"]["rows"], 1);

    let alone = server.send("POST", "/v1/compute?tail=1&where=mom(1)%3E0", &[], table).await.ok();
    assert_eq!(floats(&alone["columns"]), json!({"symbol": ["UP"], "mom(1)>0": [1.0]}));
    let beside_a_request = server.post("/v1/compute?where=close%3E7", small_request()).await.ok();
    assert_eq!(floats(&beside_a_request["columns"]), json!({"mom(1)": [4.0]}));
}

#[tokio::test]
async fn a_url_may_carry_a_formula_as_it_is_typed() {
    let server = Server::start(&[]);
    let table = "symbol,close\n\"<A>\",1.5\n\"<B>\",9.5\n";
    let request = |condition, connection| {
        let line = format!(r#"POST /v1/compute?indicator=x="close"&where={condition} HTTP/1.1"#);
        let headers = format!("host: localhost\r\naccept: text/csv\r\nconnection: {connection}");
        format!("{line}\r\n{headers}\r\ncontent-length: {}\r\n\r\n{table}", table.len())
    };
    let mut socket = TcpStream::connect(server.address).await.unwrap();
    socket.write_all((request("x<5", "keep-alive") + &request("x>5", "close")).as_bytes()).await.unwrap();
    let mut replies = String::new();
    socket.read_to_string(&mut replies).await.unwrap();
    let rows = replies.lines().filter(|line| line.starts_with('<'));
    assert_eq!(Vec::from_iter(rows), ["<A>,1.5", "<B>,9.5"], "{replies}");
}

#[tokio::test]
async fn an_error_names_its_field() {
    let server = Server::start(&[]);
    let cases = [
        ("indicators", json!(["sma(2)", "arroon"]), "UNKNOWN_INDICATOR", "indicators[1]"),
        ("indicators", json!(["sma(2"]), "INVALID_EXPRESSION", "indicators[0]"),
        ("indicators", json!([]), "INVALID_REQUEST", "indicators"),
        ("indicators", json!([7]), "INVALID_REQUEST", "indicators"),
        ("data", json!({"close": [1, "two"]}), "INVALID_DATA", "data.close"),
        ("data", json!(null), "INVALID_REQUEST", "data"),
        ("option", json!({}), "INVALID_REQUEST", "option"),
        ("grid", json!({"period": [1]}), "INVALID_REQUEST", "grid"),
        ("options", json!({"tial": 1}), "INVALID_PARAMETER", "options.tial"),
        ("options", json!({"tail": -1}), "INVALID_PARAMETER", "options.tail"),
        ("options", json!({"missing": "fill"}), "INVALID_PARAMETER", "options.missing"),
        ("options", json!({"dtype": 32}), "INVALID_PARAMETER", "options.dtype"),
        ("options", json!({"top": 1}), "INVALID_PARAMETER", "options.top"),
    ];
    for (member, value, code, field) in cases {
        let mut request = small_request();
        request[member] = value;
        assert_eq!(server.post("/v1/compute", request).await.problem(400, code)["field"], field);
    }
    let mut request = small_request();
    request["options"] = json!({"backend": if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" }});
    server.post("/v1/compute", request).await.problem(400, "BACKEND_UNAVAILABLE");
}

#[tokio::test]
async fn a_request_that_could_be_misread_is_refused() {
    let server = Server::start(&[]);
    server.send("POST", "/v1/compute", &[], CSV).await.problem(400, "INVALID_REQUEST");
    server.send("POST", "/v1/compute", &[], r#"{"data": {"close": [1,"#).await.problem(400, "INVALID_DATA");
    server.post("/v1/compute?indicator=ao", small_request()).await.problem(400, "INVALID_REQUEST");
    let with_nan = r#"{"data":{"close":[1,NaN]},"indicators":["mom"]}"#;
    server.send("POST", "/v1/compute?indicator=roc", &[], with_nan).await.problem(400, "INVALID_REQUEST");
    let twice = r#"{"data":{"close":[1]},"indicators":["mom"],"d\u0061ta":{"close":[2]}}"#;
    let problem = server.send("POST", "/v1/compute", &[], twice).await.problem(400, "INVALID_REQUEST");
    assert_eq!(problem["field"], "data");
    server
        .send("POST", "/v1/compute?indicator=time=sma(2)", &[], CSV)
        .await
        .problem(400, "INVALID_EXPRESSION");
    let one_line = server.send("POST", "/v1/compute?indicator=sma", &[], CSV.replace('\n', "")).await;
    assert!(one_line.problem(400, "EMPTY_INPUT")["detail"].as_str().unwrap().contains("--data-binary"));
    let brotli = [("content-encoding", "br")];
    server.send("POST", "/v1/compute?indicator=ao", &brotli, CSV).await.problem(415, "UNSUPPORTED_ENCODING");
    server.get("/v1/nothing").await.problem(404, "NOT_FOUND");
    let wrong_method = server.get("/v1/compute").await;
    wrong_method.problem(405, "METHOD_NOT_ALLOWED");
    assert_eq!(wrong_method.header("allow"), Some("POST"));
}

#[tokio::test]
async fn every_listed_indicator_computes_on_the_sample() {
    let server = Server::start(&[]);
    let catalogue = server.get("/v1/indicators").await.ok();
    let entries = catalogue["indicators"].as_array().unwrap();
    assert!(entries.len() >= 21);
    let sample = std::fs::read(SAMPLE).unwrap();
    for entry in entries {
        let name = entry["name"].as_str().unwrap();
        assert_eq!(&server.get(&format!("/v1/indicators/{name}")).await.ok(), entry);
        let reply =
            server.send("POST", &format!("/v1/compute?indicator={name}()&tail=1"), &[], sample.clone()).await;
        let columns = reply.ok()["columns"].as_object().unwrap().len();
        assert_eq!(columns, 1 + entry["outputs"].as_array().unwrap().len(), "{name}");
    }
    let unknown = server.get("/v1/indicators/arroon").await.problem(404, "UNKNOWN_INDICATOR");
    assert!(unknown["detail"].as_str().unwrap().contains("aroon"));
}

#[tokio::test]
async fn the_docs_page_loads_only_from_the_server() {
    let server = Server::start(&[]);
    let page = server.get("/docs?quoted='marker'").await;
    assert!(!page.text().contains("marker") && !page.text().contains("://"), "{}", page.text());
    let links = page.text().split(['"', '\'']).filter(|text| text.starts_with('/'));
    let links: Vec<_> = links.collect();
    assert_eq!(links.len(), 3);
    for link in links {
        assert_eq!(server.get(link).await.status, 200, "{link}");
    }
}
