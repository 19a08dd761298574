//! The JSON-lines protocol of `exec:` sides. `docs/protocol.schema.json` describes it.

use crate::snapshot::{Node, NodeWriter, Value};
use crate::{Ending, Info, Limits, Move, NodeId, Outcome, Snapshot, Step, Symbol, Urgency, intern};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json, json};

pub(super) const VERSION: u32 = 1;

/// Names are interned for good, so a child may not send long ones.
const MAX_NAME_BYTES: usize = 256;

const URGENCIES: [(&str, Urgency); 4] = [
    ("eager", Urgency::Eager),
    ("normal", Urgency::Normal),
    ("lazy", Urgency::Lazy),
    ("optional", Urgency::Optional),
];

#[derive(Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub(super) enum Request {
    Hello {
        protocol: u32,
        language: String,
    },
    Start {
        program: String,
        limits: Limits,
    },
    Step {
        #[serde(rename = "move")]
        chosen: WireMove,
    },
}

#[derive(Serialize, Deserialize)]
pub(super) struct Greeting {
    pub protocol: u32,
    #[serde(default)]
    pub hidden: Vec<String>,
    #[serde(default)]
    pub unsupported: Vec<String>,
    #[serde(default)]
    pub outcomes_only: bool,
    #[serde(default)]
    pub own_syntax: bool,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct WireMove {
    actor: u32,
    kind: Option<String>,
    subject: u32,
    urgency: Option<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct WireReply {
    rule: String,
    line: u32,
    depth: u32,
    premises: u64,
    output: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    outputs: Vec<String>,
    moves: Option<Vec<WireMove>>,
    state: WireState,
    outcome: Option<Outcome>,
    vars: Option<Json>,
    limit: Option<String>,
    crash: Option<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct WireState {
    root: WireNode,
    nodes: Vec<WireNode>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct WireNode {
    id: Json,
    kind: String,
    age: Option<u64>,
    attrs: Map<String, Json>,
    slots: Map<String, Json>,
}

/// A child's answer to `start` or `step`.
pub struct Reply {
    pub(super) step: Step,
    /// Of a whole run.
    pub(super) outputs: Vec<String>,
    pub(super) moves: Vec<Move>,
    /// Not normalized.
    pub(super) state: Snapshot,
    pub(super) ending: Option<Ending>,
}

impl WireMove {
    pub fn of(chosen: Move, info: &Info) -> Self {
        let urgency = URGENCIES.iter().find(|(_, urgency)| *urgency == chosen.urgency);
        Self {
            actor: chosen.actor,
            kind: info.moves.get(usize::from(chosen.kind)).map(|kind| (*kind).to_owned()),
            subject: chosen.subject,
            urgency: urgency.map(|(name, _)| (*name).to_owned()),
        }
    }

    pub fn read(&self, info: &Info) -> Result<Move, String> {
        let kind = self.kind.as_ref().map_or(Ok(0), |kind| {
            let found = info.moves.iter().position(|known| known == kind);
            found.ok_or_else(|| format!("unknown kind of move `{kind}`"))
        })?;
        let name = self.urgency.as_deref().unwrap_or("normal");
        let urgency = URGENCIES.iter().find(|(known, _)| *known == name);
        let (_, urgency) = urgency.ok_or_else(|| format!("unknown urgency `{name}`"))?;
        Ok(Move::new(self.actor, *urgency, kind as u8, self.subject))
    }
}

/// Reads one line from a child.
///
/// # Errors
/// Says what is malformed.
pub fn read_reply(line: &[u8], info: &Info) -> Result<Reply, String> {
    if !line.trim_ascii_start().starts_with(b"{") {
        return Err("expected a JSON object".to_owned());
    }
    let wire: WireReply = serde_json::from_slice(line).map_err(|cause| cause.to_string())?;
    let ending = match (wire.crash, wire.limit, wire.outcome) {
        (Some(message), ..) => Some(Ending::Crash(message)),
        (_, Some(limit), _) => Some(Ending::Limit(limit)),
        (.., Some(outcome)) if outcome.value.is_some() == outcome.error.is_some() => {
            return Err("an outcome has either `value` or `error`".to_owned());
        }
        (.., outcome) => {
            let vars = wire.vars.map(|vars| vars.to_string());
            outcome.map(|outcome| Ending::Done(Outcome { vars, ..outcome }))
        }
    };
    let moves: Vec<_> = match wire.moves {
        Some(moves) => moves.iter().map(|m| m.read(info)).collect::<Result<_, _>>()?,
        None => Vec::from_iter(ending.is_none().then_some(Move::STEP)),
    };
    if ending.is_some() == moves.iter().any(|m| m.urgency != Urgency::Optional) {
        return Err("a reply has either a move that is not optional, or an ending".to_owned());
    }
    let step = Step {
        depth: wire.depth,
        premises: wire.premises,
        output: wire.output,
        ..Step::new(intern(short(&wire.rule)?), wire.line)
    };
    Ok(Reply { step, outputs: wire.outputs, moves, state: read_state(&wire.state)?, ending })
}

fn short(name: &str) -> Result<&str, String> {
    if name.len() > MAX_NAME_BYTES {
        return Err(format!("a name is over {MAX_NAME_BYTES} bytes; send {{\"text\": …}}"));
    }
    Ok(name)
}

fn read_state(wire: &WireState) -> Result<Snapshot, String> {
    let mut ids = FxHashMap::default();
    for node in &wire.nodes {
        if !(node.id.is_string() || node.id.is_number()) || node.kind.is_empty() {
            return Err("a node needs an `id` and a `kind`".to_owned());
        }
        if ids.insert(&node.id, NodeId::new(0, ids.len() as u64)).is_some() {
            return Err(format!("two nodes have the id {}", node.id));
        }
    }
    let mut state = Snapshot::new();
    read_node(&wire.root, &ids, &mut state.root())?;
    for node in &wire.nodes {
        read_node(node, &ids, &mut state.node(ids[&node.id], short(&node.kind)?.into()))?;
    }
    Ok(state)
}

#[derive(Clone, Copy)]
enum Place {
    Attr,
    Slot,
    Set,
}

type Ids<'a> = FxHashMap<&'a Json, NodeId>;

fn read_node(wire: &WireNode, ids: &Ids<'_>, node: &mut NodeWriter<'_>) -> Result<(), String> {
    if let Some(age) = wire.age {
        node.age(age);
    }
    for (entries, place) in [(&wire.attrs, Place::Attr), (&wire.slots, Place::Slot)] {
        for (key, value) in entries {
            let (place, items) = match (value, &value["set"], place) {
                (Json::Array(items), ..) => (place, &items[..]),
                (_, Json::Array(members), Place::Attr) => (Place::Set, &members[..]),
                _ => (place, std::slice::from_ref(value)),
            };
            let key = Symbol::new(short(key)?);
            items.iter().try_for_each(|item| read_value(item, ids, key, place, node))?;
        }
    }
    Ok(())
}

fn read_value(
    item: &Json,
    ids: &Ids<'_>,
    key: Symbol,
    place: Place,
    node: &mut NodeWriter<'_>,
) -> Result<(), String> {
    fn put(
        node: &mut NodeWriter<'_>,
        place: Place,
        key: Symbol,
        value: impl crate::snapshot::IntoValue,
    ) {
        match place {
            Place::Attr => node.attr(key, value),
            Place::Slot => node.slot(key, value),
            Place::Set => node.member(key, value),
        };
    }
    if let Some(number) = item.as_i64() {
        put(node, place, key, number);
    } else if let Some(flag) = item.as_bool() {
        put(node, place, key, flag);
    } else if let Some(name) = item.as_str() {
        put(node, place, key, Symbol::new(short(name)?));
    } else if let Some(text) = item["text"].as_str() {
        put(node, place, key, text);
    } else if let Some(target) = item.get("ref") {
        put(node, place, key, ids.get(target).copied().unwrap_or(NodeId::new(1, 0)));
    } else {
        return Err(format!("`{key}` holds something that is not a value"));
    }
    Ok(())
}

/// The line that describes `reply`, for the serving end.
pub(super) fn write_reply(mut reply: Reply, info: &Info) -> String {
    reply.state.normalize();
    let mut nodes = reply.state.nodes().map(write_node);
    let mut wire = WireReply {
        rule: reply.step.rule.to_owned(),
        line: reply.step.line,
        depth: reply.step.depth,
        premises: reply.step.premises,
        output: reply.step.output,
        outputs: reply.outputs,
        moves: Some(reply.moves.iter().map(|m| WireMove::of(*m, info)).collect()),
        state: WireState { root: nodes.next().unwrap_or_default(), nodes: nodes.collect() },
        ..WireReply::default()
    };
    match reply.ending {
        Some(Ending::Done(outcome)) => {
            wire.vars = outcome.vars.as_ref().and_then(|vars| serde_json::from_str(vars).ok());
            wire.outcome = Some(outcome);
        }
        Some(Ending::Limit(limit)) => wire.limit = Some(limit),
        Some(Ending::Crash(message)) => wire.crash = Some(message),
        None => {}
    }
    json!(wire).to_string()
}

fn write_node(node: Node<'_>) -> WireNode {
    let (id, kind) = (node.index().into(), node.kind().to_string());
    let mut wire = WireNode { id, kind, age: node.age(), ..WireNode::default() };
    for entry in node.entries() {
        let entries = if entry.is_slot { &mut wire.slots } else { &mut wire.attrs };
        let empty = if entry.is_member { json!({"set": []}) } else { json!([]) };
        let held = entries.entry(entry.key.to_string()).or_insert(empty);
        let items = if held.is_object() { &mut held["set"] } else { held };
        if let Json::Array(items) = items {
            items.push(match entry.value {
                Value::Int(number) => json!(number),
                Value::Symbol(symbol) => json!(symbol.to_string()),
                Value::Text(text) => json!({"text": text}),
                Value::Node(index) => json!({"ref": index}),
                Value::Dangling => json!({"ref": -1}),
            });
        }
    }
    wire
}

impl Reply {
    pub(super) fn crash(message: String) -> Self {
        Self::of_run(Ending::Crash(message), Vec::new())
    }

    pub(super) fn of_run(ending: Ending, outputs: Vec<String>) -> Self {
        let (step, state) = (Step::new("", 0), Snapshot::new());
        Self { step, outputs, moves: Vec::new(), state, ending: Some(ending) }
    }

    /// The state, normalized.
    pub fn into_state(mut self) -> Snapshot {
        self.state.normalize();
        self.state
    }
}
