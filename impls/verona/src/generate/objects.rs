//! Actions that make values, and copy and drop them.

use smallvec::SmallVec;
use twinstep_core::Symbol;

use super::builder::{Builder, Intent, Variable, numbered};
use super::heap::{Location, Refusal, Value, Verdict};
use super::style::Dialect;
use super::types::{CLASSES, FIELDS, Slot, TypeSet};
use crate::syntax::*;

/// Where an object is to be allocated.
#[derive(Clone, Copy)]
pub enum Site {
    Frame,
    Beside(Variable),
    FreshRegion,
}

/// What a new object's fields are to hold.
#[derive(Clone, Copy)]
pub enum Filling {
    /// Primitives.
    Plain,
    /// Whatever is at hand.
    Mixed,
    /// This variable, which has been given, and otherwise primitives.
    Holding(Variable),
    /// Something that makes the allocation fail.
    Flawed,
}

impl From<Intent> for Filling {
    fn from(intent: Intent) -> Self {
        if intent == Intent::Fail { Self::Flawed } else { Self::Mixed }
    }
}

type Fields = SmallVec<[(usize, Variable); 4]>;

impl Builder<'_> {
    pub fn new_region(&mut self, intent: Intent) -> Option<()> {
        self.allocate(Site::FreshRegion, intent.into());
        Some(())
    }

    pub fn new_local(&mut self, intent: Intent) -> Option<()> {
        self.allocate(Site::Frame, intent.into());
        Some(())
    }

    pub fn new_member(&mut self, intent: Intent) -> Option<()> {
        if intent == Intent::Fail && self.dice.one_in(3) {
            let target = self.choose_where(|heap, value| {
                heap.judge_region(value, heap.lenient) != Verdict::Allowed
            })?;
            let filling = self.dice.pick(&[Filling::Plain, Filling::Plain, Filling::Flawed]);
            self.allocate(Site::Beside(target), filling);
        } else {
            let neighbour = self.some_region(self.heap.lenient);
            self.allocate(Site::Beside(neighbour), intent.into());
        }
        Some(())
    }

    /// A variable in a region that can be changed; a new one if there is none.
    pub fn some_region(&mut self, reference_will_do: bool) -> Variable {
        self.choose(|heap, value| {
            Intent::Succeed
                .class(heap.judge_region(value, reference_will_do), heap.situation(value))
        })
        .unwrap_or_else(|| self.allocate(Site::FreshRegion, Filling::Plain))
    }

    pub fn allocate(&mut self, site: Site, filling: Filling) -> Variable {
        let class = self.class_for(filling);
        self.allocate_class(class, site, filling)
    }

    pub fn allocate_class(&mut self, class: usize, site: Site, filling: Filling) -> Variable {
        let (place, location, target) = match site {
            Site::Frame => (Place::Stack, Location::Frame(self.outer.len()), Verdict::Allowed),
            Site::Beside(neighbour) => (
                Place::Heap(neighbour.name),
                self.heap.location(neighbour.value),
                self.heap.judge_region(neighbour.value, self.heap.lenient),
            ),
            Site::FreshRegion => {
                let kind = self.dice.pick(self.style.region_types);
                (
                    Place::Region(kind),
                    Location::Region(self.heap.add_region(kind)),
                    Verdict::Allowed,
                )
            }
        };
        let mut fields = match site {
            Site::Beside(neighbour) => {
                self.keeping(neighbour, |this| this.fill(class, location, filling))
            }
            _ => self.fill(class, location, filling),
        };
        if self.dice.one_in(4) {
            fields.reverse();
        }
        let verdict = target.and(self.judge_fields(class, location, &fields));
        let object = self.heap.add_object(Some(class), location);
        if !matches!(verdict, Verdict::Refused(_)) {
            fields.iter().for_each(|(field, operand)| {
                self.heap.put(Value::Field(object, *field), operand.value)
            });
        }
        let fields =
            fields.iter().map(|(field, operand)| (field_name(*field), operand.name)).collect();
        self.attempt(
            Expression::New { place, type_id: CLASSES[class], fields },
            verdict,
            Value::Object(object),
        )
    }

    fn class_for(&mut self, filling: Filling) -> usize {
        let classes = self.classes();
        let wanted = self.dice.pick(match filling {
            Filling::Plain => &[0, 1, 1, 2, 2, 3][..],
            Filling::Holding(_) => &[1, 1, 1, 2, 2, 3, 4],
            Filling::Mixed => &[1, 2, 2, 2, 3, 3, 4],
            Filling::Flawed => &[1, 2, 2, 3, 4, 4],
        });
        let suits = |class: &usize| match filling {
            Filling::Holding(held) => {
                self.heap.classes[*class].iter().any(|slot| self.passes(held.value, *slot))
            }
            _ => true,
        };
        (wanted..classes).chain((0..classes).rev()).find(suits).unwrap_or(classes - 1)
    }

    fn passes(&self, value: Value, slot: Slot) -> bool {
        self.heap.type_of(value).passes(slot.types())
    }

    fn fill(&mut self, class: usize, location: Location, filling: Filling) -> Fields {
        let slots = self.heap.classes[class].clone();
        let special = match filling {
            Filling::Holding(held) => {
                let start = if self.dice.one_in(2) { 0 } else { self.dice.below(FIELDS.len()) };
                let mut order = (0..slots.len()).map(|field| (start + field) % slots.len());
                order.find(|&field| self.passes(held.value, slots[field])).unwrap_or(0)
            }
            _ => self.dice.below(slots.len().max(1)),
        };
        let mut fields = Fields::new();
        let mut flawed = false;
        for (field, &slot) in slots.iter().enumerate() {
            let intent = match filling {
                Filling::Holding(held) if field == special => {
                    fields.push((field, held));
                    continue;
                }
                Filling::Flawed if field == special && !self.dice.one_in(3) => Some(Intent::Fail),
                Filling::Mixed | Filling::Flawed => {
                    self.dice.percent(self.style.linking).then_some(Intent::Succeed)
                }
                _ => None,
            };
            let existing = intent.and_then(|intent| {
                self.choose(|heap, value| {
                    let adopted = adopts(heap.region(value), location)
                        && fields
                            .iter()
                            .any(|(_, other)| heap.region(other.value) == heap.region(value));
                    let verdict = heap.judge_store(location, slot, value);
                    intent.class(
                        verdict.and(Verdict::unless(adopted, Refusal::AlreadyChild)),
                        heap.situation(value),
                    )
                })
            });
            flawed |= existing.is_some() && intent == Some(Intent::Fail);
            let operand = match existing {
                Some(variable) => {
                    let operand = self.give(variable);
                    self.perhaps_by_reference(operand, slot)
                }
                None if intent.is_some()
                    && TypeSet::ANY.passes(slot.types())
                    && self.dice.one_in(3) =>
                {
                    self.child()
                }
                None => self.filler(slot),
            };
            fields.push((field, operand));
        }
        if matches!(filling, Filling::Flawed) && (!flawed || self.dice.one_in(8)) {
            self.spoil(&mut fields, class, location);
        }
        fields
    }

    /// Leaves out a field, adds one, repeats a variable, or holds one region twice.
    fn spoil(&mut self, fields: &mut Fields, class: usize, location: Location) {
        let flaw = self.dice.below(6);
        let count = fields.len();
        if flaw == 0 || count == 0 {
            let extra = self.filler(Slot::Any);
            return fields.push((FIELDS.len(), extra));
        }
        let takes_objects = |(field, _): &(usize, Variable)| {
            TypeSet::ANY.passes(self.heap.classes[class][*field].types())
        };
        let (last, replaced) = fields.remove(
            fields.iter().rposition(takes_objects).filter(|&index| index > 0).unwrap_or(count - 1),
        );
        self.drop(replaced);
        match flaw {
            2 if count > 1 => fields.push((last, fields[0].1)),
            3.. if count > 1 => {
                if !adopts(self.heap.region(fields[0].1.value), location) {
                    self.drop(fields[0].1);
                    fields[0].1 = self.child();
                }
                if count > 2 && !self.dice.one_in(4) {
                    self.drop(fields[1].1);
                    fields[1].1 = self.child();
                }
                let twin = if self.dice.one_in(2) {
                    self.dup(fields[0].1)
                } else {
                    let first = fields[0].1;
                    let reachable = self.heap.judge_region(first.value, false) == Verdict::Allowed;
                    if reachable {
                        self.allocate(Site::Beside(first), Filling::Plain)
                    } else {
                        self.dup(first)
                    }
                };
                fields.push((last, self.reserve(twin)));
            }
            _ => {}
        }
    }

    fn judge_fields(&self, class: usize, location: Location, fields: &Fields) -> Verdict {
        let slots = &self.heap.classes[class];
        let mut verdict = Verdict::unless(fields.len() != slots.len(), Refusal::Type);
        for (index, (field, operand)) in fields.iter().enumerate() {
            let Some(&slot) = slots.get(*field) else { return Verdict::Refused(Refusal::Type) };
            let region = self.heap.region(operand.value);
            let clashes = fields[..index].iter().any(|(_, other)| {
                other.name == operand.name
                    || (adopts(region, location) && self.heap.region(other.value) == region)
            });
            verdict = verdict.and(self.heap.judge_store(location, slot, operand.value));
            verdict = verdict.and(Verdict::unless(clashes, Refusal::AlreadyChild));
        }
        verdict
    }

    /// A given operand in a region of its own.
    pub fn child(&mut self) -> Variable {
        let child = self.allocate(Site::FreshRegion, Filling::Plain);
        self.reserve(child)
    }

    /// A given operand that any holder of this type can take.
    pub fn filler(&mut self, slot: Slot) -> Variable {
        let variable = match slot {
            Slot::Pointer if self.classes() > 1 => {
                let kind = self.dice.pick(self.style.region_types);
                let content = self.filler(Slot::Any);
                let region = self.heap.add_region(kind);
                let object = self.heap.add_object(Some(1), Location::Region(region));
                self.heap.put(Value::Field(object, 0), content.value);
                let fields = vec![(FIELDS[0], content.name)];
                let holder =
                    Expression::New { place: Place::Region(kind), type_id: CLASSES[1], fields };
                let holder = self.bind(holder, Value::Object(object));
                self.bind(
                    Expression::Ref { object: holder.name, field: FIELDS[0] },
                    Value::Field(object, 0),
                )
            }
            Slot::Flag => {
                let flag = self.dice.one_in(2);
                self.literal(Primitive::Bool(flag))
            }
            _ if self.style.dialect == Dialect::April08
                && (slot == Slot::Link || self.dice.one_in(2)) =>
            {
                self.literal(Primitive::None)
            }
            _ => {
                let number = self.dice.below(100) as u64;
                self.literal(Primitive::Number(PrimitiveType::I64, number))
            }
        };
        self.reserve(variable)
    }

    pub fn new_primitive(&mut self) -> Option<()> {
        let literal = self.any_literal();
        if self.style.dialect == Dialect::April08 && self.dice.one_in(2) {
            let known = self.program.globals.len();
            let index = self.dice.below(known + 1);
            if index == known {
                self.program.globals.push(Global {
                    name: numbered(b'g', index),
                    value: literal,
                    position: Position::default(),
                });
            }
            let Global { name, value, .. } = self.program.globals[index];
            self.bind(Expression::Global(name), Value::Primitive(value));
        } else {
            self.literal(literal);
        }
        Some(())
    }

    pub fn any_literal(&mut self) -> Primitive {
        let all = &PrimitiveType::ALL[..];
        let allowed =
            if self.style.dialect == Dialect::April08 { all } else { &all[1..all.len() - 1] };
        let small = self.dice.below(120) as i64;
        match self.dice.pick(allowed) {
            PrimitiveType::None => Primitive::None,
            PrimitiveType::Bool => Primitive::Bool(small % 2 == 0),
            PrimitiveType::Error => Primitive::Error(self.dice.pick(&ErrorValue::ALL)),
            float @ (PrimitiveType::F32 | PrimitiveType::F64) => {
                Primitive::Number(float, (small as f64 / 4.0 - 9.0).to_bits())
            }
            wide @ (PrimitiveType::I64 | PrimitiveType::U64) => {
                Primitive::Number(wide, self.dice.roll() >> (small % 64))
            }
            signed @ (PrimitiveType::I8 | PrimitiveType::I16 | PrimitiveType::I32) => {
                Primitive::Number(signed, (small - 60).cast_unsigned())
            }
            unsigned => Primitive::Number(unsigned, small.cast_unsigned()),
        }
    }

    pub fn alias(&mut self) -> Option<()> {
        let variable = self.choose_where(|_, _| true)?;
        self.dup(variable);
        Some(())
    }

    pub fn release(&mut self) -> Option<()> {
        let dull = |value| matches!(value, Value::Primitive(_) | Value::Unknown(_));
        let variable = self.choose_where(|_, value| dull(value)).filter(|_| !self.dice.one_in(4));
        let variable = variable.or_else(|| self.choose(|_, _| Some(0)))?;
        self.drop(variable);
        Some(())
    }
}

/// Whether a holder at `holder` would become the parent of `region`.
pub fn adopts(region: Option<usize>, holder: Location) -> bool {
    region.is_some_and(|region| holder != Location::Region(region))
        && !matches!(holder, Location::Frame(_))
}

/// Past the last field, one that no class has.
pub fn field_name(field: usize) -> Symbol {
    FIELDS.get(field).copied().unwrap_or(Symbol::short("absent"))
}
