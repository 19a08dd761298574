//! Programs with very many of one thing. The `scale` benchmark times them.

/// Each shape's name, and a program with `count` of it that returns `count - 1`.
pub fn shapes(count: usize) -> [(&'static str, String); 3] {
    let each = |line: &str| -> String {
        (0..count).map(|number| line.replace('#', &number.to_string()) + "\n").collect()
    };
    let module = format!("module m exports {} {{ {} }}", each("x#,"), each("let x# = #;"));
    let main = format!("fun main() {{ return x{}; }}", count - 1);
    [
        ("imported names", format!("{module} from m import {}; {main}", each("x#,"))),
        ("members", format!("{module} {} {main}", each("let x# = m.x#;"))),
        ("constants", format!("{main} {}", each("const x# = #;"))),
    ]
}
