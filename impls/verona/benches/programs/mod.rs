//! Short programs that do something a power of ten times. Verona has neither loops nor arithmetic.

use std::fmt::Write;

/// Declares `NAME1` to `NAME{power}`, each of which passes a `state` through the one before ten times.
pub fn repeat(name: &str, state: &str, power: u32) -> String {
    let mut text = String::new();
    for level in 1..=power {
        let _ = write!(text, "func {name}{level}(s0: {state}): {state} {{");
        for call in 0..10 {
            let _ = write!(text, " bind s{} (call {name}{} s{call});", call + 1, level - 1);
        }
        text += " return s10 }\n";
    }
    text
}

const NODE: &str = "
type Node { next: Node | None, item: Node | None }
func link0(next: Node): Node { bind item (new None); bind n (new next Node (next next) (item item)); return n }
func root(): Node { bind a (new None); bind b (new None); bind n (new RegionRC Node (next a) (item b)); return n }
";

/// Builds a ring of 10^`power` cells, each holding a region of nine objects, and then goes round
/// it for 10^`visits_power` visits. `typetest` marks the end of the building, and `catch` a place
/// for gc.
pub fn ring_of_regions(power: u32, visits_power: u32) -> String {
    let item: String = (0..8)
        .map(|n| {
            format!("bind e (new None); bind i{} (new i{n} Node (next i{n}) (item e))\n", n + 1)
        })
        .collect();
    let (cells, visits) = (repeat("cell", "Node", power), repeat("visit", "Node", visits_power));
    format!(
        "{NODE}{cells}{visits}
func item(): Node {{
  bind a (new None); bind b (new None); bind i0 (new RegionGC Node (next a) (item b))
  {item}
  return i8
}}
func cell0(next: Node): Node {{
  bind item (call item); bind cell (new next Node (next next) (item item)); return cell
}}
func visit0(cell: Node): Node {{
  bind c (dup cell); bind slot (ref c item); bind item (load slot); drop slot

  // Grow a region, merge it into the cell's, and leave it there as garbage.
  bind small (call root); bind grown (call link0 small)
  bind merged (merge item grown); drop merged

  // Allocate in the cell's region, extract that, freeze it, and swap it for the last one.
  bind a (new None); bind b (new None); bind part (new item Node (next a) (item b))
  bind apart (extract part); bind frozen (freeze apart)
  bind i (dup item); bind field (ref i item); bind old (store field frozen)
  drop old; drop field
  catch
  drop item
  bind onward (ref cell next); bind next (load onward); return next
}}
func main(): None {{
  bind item (call item); bind none (new None)
  bind last (new RegionRC Node (next none) (item item)); bind alias (dup last)
  bind first (call cell{power} alias)
  bind end (ref last next); bind again (dup first); bind old (store end again); drop end
  bind built (typetest Node first)
  bind done (call visit{visits_power} first)
  return old
}}"
    )
}

/// Builds a chain of 10^`power` objects in a region that outlives it, and drops its head.
/// `typetest` marks the end of the building, and `catch` the end of the freeing.
pub fn chain_of_objects(power: u32) -> String {
    let links = repeat("link", "Node", power);
    format!(
        "{NODE}{links}
func main(): Bool {{
  bind keep (call root); bind tail (dup keep); bind head (call link{power} tail)
  bind built (typetest Node head); drop head; catch
  return built
}}"
    )
}

/// Queues 10^`power` behaviours on one cown: by turns four readers, and a writer with a capture.
pub fn crowd_of_behaviours(power: u32) -> String {
    let reader =
        "bind j (dup k); bind r (when None (read j) { bind n (new None); return n }); drop r\n";
    let writer = "bind j (dup k); bind fresh (call root)
  bind w (when None (write j) (capture fresh) { bind old (store j fresh); bind n (new None); return n }); drop w\n";
    let ten = (reader.repeat(4) + writer).repeat(2);
    let (tens, top) = (repeat("ten", "Cown Node", power - 1), power - 1);
    format!(
        "{NODE}{tens}
func ten0(k: Cown Node): Cown Node {{ {ten} return k }}
func main(): None {{
  bind k (when Node {{ bind n (call root); return n }})
  bind same (call ten{top} k); bind n (new None); return n
}}"
    )
}

/// Declares a type with this many fields and methods, makes an object of it with the fields given
/// backwards, and uses each field and method. The result is the number in the last field.
pub fn wide_type(width: u32) -> String {
    let each = |line: fn(u32) -> String| (0..width).map(line).collect::<String>();
    let given: String = (0..width).rev().map(|n| format!("(f{n} v{n})")).collect();
    format!(
        "type Wide {{ {} }}
        func same(self: Wide): Wide {{ return self }}
        func main(): i64 {{ {} bind w0 (new RegionRC Wide {given}) {} return x{} }}",
        each(|n| format!("f{n}: i64, m{n} = same\n")),
        each(|n| format!("bind v{n} (new {n})\n")),
        each(|n| {
            let read =
                format!("bind d (dup w{n}); bind r (ref d f{n}); bind x{n} (load r); drop r");
            format!("{read}; bind w{} (call .m{n} w{n})\n", n + 1)
        }),
        width - 1,
    )
}
