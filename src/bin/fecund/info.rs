//! `fecund info`.

use anyhow::Result;
use fecund::{Backend, Code, Preset};
use serde_json::{Map, Value, json};

use crate::{
    arguments::{Info, Machine},
    print, radii,
};

pub fn run(arguments: &Info, machine: &Machine) -> Result<()> {
    let backend = machine.backend()?;
    match (&arguments.code, arguments.json) {
        (None, false) => print_overview(backend),
        (None, true) => print(overview_json(backend)),
        (Some(code), false) => print_code(code, backend),
        (Some(code), true) => print(code_json(code, backend)?),
    }
}

/// The code of a preset that needs no keys.
fn code_of(preset: &Preset) -> Option<Code> {
    preset.name().parse().ok()
}

fn backend_names() -> Vec<&'static str> {
    Backend::available().into_iter().map(Backend::name).collect()
}

fn print_overview(backend: Backend) -> Result<()> {
    print("Presets")?;
    for preset in Preset::all() {
        let size = code_of(preset).map(|code| format!("({},{})", code.length(), code.dimension()));
        let (name, size) = (preset.name(), size.unwrap_or_default());
        print(format_args!("  {name:<12} {size:<10} {}", preset.description()))?;
    }
    print(format_args!("\nBackends of this CPU: {}", backend_names().join(", ")))?;
    print(format_args!("In use: {backend}"))
}

fn overview_json(backend: Backend) -> Value {
    let describe = |preset: &Preset| {
        let code = code_of(preset).map(|code| code.to_string());
        json!({ "name": preset.name(), "description": preset.description(), "code": code })
    };
    let presets: Vec<_> = Preset::all().iter().map(describe).collect();
    json!({ "presets": presets, "backends": backend_names(), "backend": backend.name() })
}

fn print_code(code: &Code, backend: Backend) -> Result<()> {
    let (n, k) = (code.length(), code.dimension());
    [
        ("code", code.to_string()),
        ("field", format!("GF({})", code.field_size())),
        ("length", n.to_string()),
        ("dimension", k.to_string()),
        ("rate", format!("{:.4}", k as f64 / n as f64)),
        ("distance", code.distance().to_string()),
        ("decoders", radii::lines(code)?.join(&format!("\n{:11}", ""))),
        ("backend", backend.to_string()),
    ]
    .iter()
    .try_for_each(|(name, value)| print(format_args!("{name:<10} {value}")))
}

fn code_json(code: &Code, backend: Backend) -> Result<Value> {
    let parameters = code.parameters().into_iter();
    let parameters: Map<_, _> = parameters.map(|(key, value)| (key.into(), value.into())).collect();
    Ok(json!({
        "code": code.to_string(),
        "parameters": parameters,
        "n": code.length(),
        "k": code.dimension(),
        "q": code.field_size(),
        "distance": code.distance(),
        "systematic": code.is_systematic(),
        "decoders": radii::json(code)?,
        "backend": backend.name(),
    }))
}
