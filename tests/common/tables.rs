//! Reading the tables that describe the captures.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use serde_json::Value;

pub type Row = HashMap<String, String>;

pub fn read_table(path: &Path) -> Vec<Row> {
    let text = fs::read_to_string(path).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(String::from));
    let header = lines.next().unwrap();
    lines.map(|cells| header.clone().zip(cells).collect()).collect()
}

pub fn read_json_lines(path: &Path) -> Vec<Value> {
    let text = fs::read_to_string(path).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn from_hex(hex: &str) -> Vec<u32> {
    (0..hex.len()).step_by(2).map(|at| u32::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

pub fn number(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

pub fn symbols(value: &Value) -> Vec<u32> {
    serde_json::from_value(value.clone()).unwrap()
}
