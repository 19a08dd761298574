//! The text form: what is read, what is rejected and where, and that printing round-trips.

use twinstep_core::{Language, Rejection};
use twinstep_verona::{Verona, Verona0331};

const EVERY_CONSTRUCT: &str = "\
type Any
type Bool : Any { not = id }
type Box : Any { f: (Bool | None) | Ref (Any | Cown i8), g: Any, final = id }
global limit = -5i8

func id(a: Any, b: Raise Any | Throw Error): Any {
  return a
}

func main(): f32 {
  bind a (new 1.5f32)
  bind b (global limit)
  bind c (new Box (f a) (g b))
  bind d (new RegionArena Any)
  bind e (new d Any)
  bind a (dup e)
  bind r (ref c f)
  bind v (load r)
  bind w (store r v)
  bind t (typetest Ref Any | u64 w)
  cond t {
    raise
    reraise t
  } {
  }
  bind m (merge d e)
  bind z (freeze m)
  bind x (extract z)
  bind y (call id x)
  bind n (call .not t y)
  throw
  catch
  rethrow n
  bind k (when None (read n) (write a) (capture d w) {
    drop n
    bind big (new 18446744073709551615u64)
    bind whole (new -2.0)
    bind oops (new BadStore)
    return d
  })
  return k
}
";

fn rejection(text: &str) -> Rejection {
    Verona.parse(text).err().unwrap_or_else(|| panic!("accepted:\n{text}"))
}

fn in_main(body: &str) -> String {
    format!("type A {{ f: i64 }}\nfunc main(): i64 {{\nbind a (new 1)\n{body}\n}}")
}

#[test]
fn canonical_text_prints_as_it_was_read() {
    assert_eq!(Verona.print(&Verona.parse(EVERY_CONSTRUCT).unwrap()), EVERY_CONSTRUCT);
    let older = "revision 2025-03-31\n\nfunc main(): Bool {\n  setraise\n  bind a checkfunc\n  bind b checkblock\n  return a\n}\n";
    assert_eq!(Verona0331.print(&Verona0331.parse(older).unwrap()), older);
}

#[test]
fn layout_comments_and_separators_are_free() {
    let program = Verona.parse("// é\nfunc main():i64{bind a(new 83);// }\r\nreturn\ta}").unwrap();
    assert_eq!(Verona.print(&program), "func main(): i64 {\n  bind a (new 83)\n  return a\n}\n");
}

#[test]
fn bad_statements_are_rejected_where_they_stand() {
    for (body, column, message) in [
        ("return b", 1, "`b` is not bound"),
        ("drop a; return a", 9, "`a` was consumed on line 4"),
        ("bind a (new 2); return a", 1, "`a` is already bound"),
        ("bind a (freeze a); return a", 1, "`a` is already bound"),
        ("cond a { drop a } {} return a", 22, "only some paths"),
        ("cond a { bind b (new 1) } {} bind b (new 1); return a", 30, "only some paths"),
        ("return a; bind b (call g)", 11, "unknown function"),
        ("bind k (when i64 { return a }); return k", 20, "`a` is not bound"),
        ("bind k (when i64 { catch }); return k", 1, "without `return`"),
        ("bind b (new B); return b", 1, "unknown type `B`"),
        ("bind b (new RegionRC i64); return b", 1, "cannot be allocated"),
        ("bind b (new A (f a) (f a)); return b", 1, "`f` appears twice"),
        ("bind b (call g); return b", 1, "unknown function `g`"),
        ("bind b (call .m); return b", 1, "no receiver"),
        ("bind b (global g); return b", 1, "unknown global `g`"),
        ("bind b checkfunc; return b", 1, "2025-04-08 has no `checkfunc`"),
        ("setthrow", 1, "writes `setthrow` as `throw`"),
        ("bind final (new 1)", 6, "reserved"),
        ("bind b (new 256u8)", 13, "not a value of type u8"),
        ("bind b (new 1i7)", 13, "not a numeric type"),
        ("bind b (clone a)", 9, "unknown operation `clone`"),
        ("bind b (dup a a)", 15, "expected `)`, found `a`"),
        ("drop é", 6, "unexpected character 'é'"),
    ] {
        let found = rejection(&in_main(body));
        assert!(found.message.contains(message), "{body}: {found}");
        assert_eq!((found.line, found.column), (4, column), "{body}");
    }
}

#[test]
fn bad_declarations_are_rejected() {
    for (declaration, message) in [
        ("type A", "`A` appears twice"),
        ("type B : C", "unknown type `C`"),
        ("type B : Bool", "cannot be a supertype"),
        ("type Bool { f: i64 }", "cannot have fields"),
        ("type B { f: Throw i64 }", "wf_fieldtypes"),
        ("type B { m = g }", "unknown function `g`"),
        ("type Ref", "reserved"),
        ("global g = A", "expected a literal"),
        ("func g(a: A, a: A): A { return a }", "`a` appears twice"),
        ("func g(a: A): A { cond a { return a } {} }", "without `return`"),
        ("func g(a: A) { return a }", "a result type"),
    ] {
        let found = rejection(&format!("{}\n{declaration}", in_main("return a")));
        assert!(found.message.contains(message) && found.line == 6, "{declaration}: {found}");
    }
    assert!(rejection("").message.contains("no function `main`"));
    assert!(rejection("func main(a: i64): i64 { return a }").message.contains("no parameters"));
}

#[test]
fn scopes_follow_branches_and_the_revision() {
    for body in [
        "drop a; bind a (new 2); return a",
        "cond a { bind b (new 1) } { bind b (new 2) } return b",
        "cond a { drop a; bind b (new 1); return b } {} return a",
        "bind b (call main a a); return b",
    ] {
        assert!(Verona.parse(&in_main(body)).is_ok(), "{body}");
    }
    let reuses_frozen = in_main("bind b (freeze a); return a");
    assert!(rejection(&reuses_frozen).message.contains("consumed"));
    assert!(Verona0331.parse(&format!("revision 2025-03-31\n{reuses_frozen}")).is_ok());
    for newer in [
        "bind b (new None)",
        "bind b (typetest A | A a)",
        "rethrow a",
        "bind k (when A (capture a) { return a })",
    ] {
        let text = format!(
            "revision 2025-03-31\n{}",
            in_main(&format!("{newer}; bind c (new 1); return c"))
        );
        assert!(rejection(&text).message.contains("2025-03-31 has no"), "{newer}");
    }
}

#[test]
fn nesting_is_limited_and_length_is_not() {
    let blocks = |depth| {
        in_main(&format!("{}{} return a", "cond a { ".repeat(depth), "} {} ".repeat(depth)))
    };
    assert!(Verona.parse(&blocks(100)).is_ok());
    assert!(rejection(&blocks(101)).message.contains("more than 100 deep"));
    for endless in ["Ref ", "(", "A | "] {
        let text = in_main(&format!("bind b (typetest {}", endless.repeat(100_000)));
        assert!(rejection(&text).message.contains("more than 100 deep"));
    }
    let long: String =
        (0..100_000).map(|n| format!("bind v{n} (dup a)\ncond a {{ catch }} {{}}\n")).collect();
    assert_eq!(Verona.size(&Verona.parse(&in_main(&(long + "return a"))).unwrap()), 300_002);
}

#[test]
fn damaged_text_is_rejected_or_round_trips() {
    let mut rng = fastrand::Rng::with_seed(1);
    let words: Vec<_> = EVERY_CONSTRUCT.split_inclusive([' ', '\n', '(', ')']).collect();
    let mut accepted = 0;
    for _ in 0..5_000 {
        let mut damaged = words.clone();
        damaged[rng.usize(..words.len())] =
            if rng.bool() { "" } else { words[rng.usize(..words.len())] };
        match Verona.parse(&damaged.concat()) {
            Ok(program) => {
                let printed = Verona.print(&program);
                assert_eq!(Verona.print(&Verona.parse(&printed).unwrap()), printed);
                accepted += 1;
            }
            Err(found) => assert!(found.line > 0 && found.column > 0),
        }
    }
    assert!((100..4_000).contains(&accepted), "{accepted} were accepted");
}
