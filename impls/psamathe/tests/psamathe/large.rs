//! Programs with very many of one thing. The `scale` benchmark times them.

/// Each shape's name, and a well-typed program with `count` of it.
pub fn shapes(count: usize) -> [(&'static str, String); 6] {
    let each = |line: &str| -> String {
        (0..count).map(|number| line.replace('#', &number.to_string()) + "\n").collect()
    };
    let variables = each("# --> var x# : nat");
    let generic = "transformer f#[T](x : T) -> y : T { x --> y }";
    [
        ("types", format!("{};{}", each("type T# is nat"), each("new T#(1) --> consume"))),
        ("transformers", format!("{};{}", each(generic), each("f#[nat](1) --> consume"))),
        ("variables", format!(";{variables}[{}] --> var sum : nat", each("x#,"))),
        (
            "tries",
            format!(";{variables}{}", each("try { x# --> var y# : nat } catch { 1 --> x# }")),
        ),
        (
            "variables in a try",
            format!(";try {{ {variables} }} catch {{ {} }}", each("0 --> var y# : nat")),
        ),
        (
            "loans",
            format!("transformer f(x : nat) {{}};{variables}{}", each("f(x#[0]) --> consume")),
        ),
    ]
}
