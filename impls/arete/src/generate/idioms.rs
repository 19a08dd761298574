//! Blocks that bring their own variables, as templates for `Generator::expand`.

use super::*;

/// Things that programs do with permissions. Nearly every expansion runs to its end.
#[rustfmt::skip]
pub const IDIOMS: &[(usize, Needs, &str)] = &[
    // Lists and trees.
    (5, ALWAYS, "var u = null; u = &⟨$i, u⟩; «|u = &⟨$i, u⟩;» \
        «$+ (*u)[0];|while (not is_null(u)) { $+ (*u)[0]; u = (*u)[1]; }|(*u)[1] = null;|delete u;»"),
    (3, ALWAYS, "var u = ⟨$k, ⟨«$k|null|&$k», $k⟩⟩; u[1][«0|1»] = «&$n|⟨&$k⟩|$i»; \
        «$+ len(u[1]);|var v = copy(u); $+ v[0];|u[1] = $i;»"),
    (3, ALWAYS, "var u = ⟨&$k, ⟨$k⟩⟩; var v = «⟨u[0], u[1]⟩|copy(u)|⟨u[0], copy(u[1])⟩»; v[1][0] = $i; \
        $+ u[1][0] + v[1][0] + *v[0] + (is_null(u[0]) ? 1 : 0);"),
    (2, FRACTIONS, "var u = &⟨$k, null⟩; (*u)[1] = 0 of u; «|(*u)[1] <- 1/2 of u; u <- 1 of (*u)[1];» \
        «$+ (*u)[0];|let v = copy((*u)[1]); delete u;|delete u;»"),
    (3, ARRAYS, "var u = [3 of $i]; var v = 0; while (v < len(u)) { u[v] = «v|$i|u[0] + v»; v = v + 1; } $+ u[«0|2»];"),
    (2, ARRAYS, "var u = [2 of [2 of $k]]; u[«0|1»][«0|1»] = $i; $+ u[0][1] + u[1][0];"),
    (2, ARRAYS | CORNERS, "var u = &$n; let v = [«1|2|3» of «u|⟨u⟩|&u»]; $+ len(v);"),
    (1, ARRAYS | CORNERS | BIG, "var u = &$k; ! [«63|64|66» of u]; $+ *u;"),
    (2, CORNERS, "var u = ⟨$k, $k⟩; let v = «1/2|3/2|-(1/2)|-(2/3)»; u[v] = $i; $+ u[v] + u[0];"),
    (6, PROSE | FRACTIONS, "var u = $n; { «let|ref» v = «1/2|1/3|1» of u; $+ v; } $+ u;"),
    (6, PROSE | FRACTIONS, "var u = ⟨$k, $k⟩; var v = null; v = 1/2 of &u; \
        «&u[0] <- 1 of v;|v <- 1/2 of &u[1];|! upgrade(&u[0]);|! permission(&u[1]);|! join(v, &u[0]);» $+ *(&u[1]);"),
    // Pointers as objects.
    (2, ALWAYS, "var u = $n; { «let|var» v = &u; $+ *v; } $+ (is_null(&u) ? 1 : 0);"),
    (3, ALWAYS, "var u = $n; { let v = copy(&u); *v = $i; } $+ u;"),
    (3, CORNERS, "var u = ⟨$k, ⟨$k, $k⟩⟩; let v = copy(&u[«0|1»]); let w = «copy(&u[0])|copy(&u[1][0])|copy(&u)|null»; \
        $+ (v «==|!=» w ? 1 : 0);"),
    (2, CORNERS, "var u = ⟨$k, $k⟩; «let|var» v = &u[1]; *v = $i; $+ *v + (v == &u[«0|1»] ? 1 : 0);"),
    (3, ALWAYS, "var u = &$k; let v = copy(u); «delete v;|u = null;|v = &$k;» var w = &$n; \
        $+ (u == «w|v» ? 1 : 0) + (is_null(u) ? 2 : 0);"),
    (1, ALWAYS, "«let|var|ref» u = *null; $+ (is_null(&u) ? 1 : 0);"),
    (2, ALWAYS, "let u = $n; { ref v = u; $+ v; } $+ (is_null(&u) ? 1 : 0);"),
    (3, FRACTIONS, "var u = $n; «let|ref» v = u; «let|ref» w = v; $+ (upgrade(&«v|w») ? 1 : 0) + permission(&«u|v|w») % (1/8);"),
    (2, FRACTIONS, "var u = $n; let v = u; &«u|v» <- $f of &«v|u»; $+ permission(&v) % (1/8);"),
    (3, FRACTIONS, "var u = split(&$n); «inout v = join(u[0], u[1]); v = v + 1; $+ v;|\
        var v = copy(join(u[1], u[0])); $+ *v;|u[0] <- 1 of u[1]; *u[0] = $i;»"),
    // Calls.
    (3, CLOSURES | CORNERS, "let f = fun («let|ref» t) & { return t[«0|1»]; }; var u = ⟨&$k, &$k⟩; \
        «$+ *f(u);|! f(u);|let v = f(u); $+ *v;» $+ *u[0];"),
    (2, CLOSURES, "let g = fun (ref t) & { return t; }; \
        var u = $n; g(u) = $i; $+ u + g($k);"),
    (2, CLOSURES, "let f = fun (var p) { *p = *p + 1; return p; }; var u = &$n; var v = f(«u|f(u)»); $+ *v;"),
    (2, CLOSURES, "let f = fun (inout a, inout b) { let c = copy(a); a = b; b = c; }; \
        var u = «$n|&$k»; var v = «$n|&$k»; ! f(u, v);"),
    (2, CLOSURES, "let f = fun (n) { return fun (m) { return n + m; }; }; let u = $n; let g = f(u); \
        $+ g($k) + «g|copy(g)|f(u)|⟨g⟩[0]»($k);"),
    (1, CLOSURES, "let f = fun (g, n) { return fun (m) { return «g(m) + n|g(m + n)»; }; }; let u = fun (m) { return m; }; \
        let v = f(u, $k); let w = f(v, $k); $+ w($k);"),
    (1, CLOSURES, "let f = fun (g, n) { return g(g(n) + 1); }; let u = $n; $+ f(fun (n) { return n - u; }, $k);"),
    (1, CLOSURES | CORNERS, "let f = fun () { }; «let u = f(); let v = copy(u); ! v;|! (fun () { return f(); })();|! ⟨f()⟩;»"),
    (1, CLOSURES | CORNERS, "let f = fun (a, «let|var» a) { return a; }; $+ f($k, $n);"),
    (1, CORNERS, "let u = («let|var» v = $n in «v + 1|&copy(v)|⟨v⟩»); $+ (let v = u in $k);"),
    // Threads.
    (2, FUTURES | FRACTIONS | CLOSURES, "let f = fun (ref n) { while (not upgrade(&n)) { } n = n + 1; }; var u = $n; \
        let v = spawn f(u); «! f(u);|! wait spawn f(u);» ! wait v; $+ u;"),
    (3, FUTURES, "let u = spawn $k + $k + $k + $k; let v = spawn wait u; «$+ wait u + wait v;|\
        let w = spawn wait u + 1; $+ wait w + wait v;|$+ wait v + wait u;»"),
    (2, FUTURES, "let u = spawn spawn $k + $k + $k - $k; «$+ wait wait u;|! wait u;|! 0;»"),
    (2, FUTURES, "let u = spawn «&$k|⟨&$k⟩»; «! wait u;|let v = wait u; ! v;|! ⟨wait u, wait u⟩;» «|! wait u;»"),
    (2, FUTURES, "var u = $n; let v = spawn «u + u|copy(u)»; u = $i; $+ wait v;"),
    (1, FUTURES | CORNERS, "let u = spawn $k; $+ wait («$b ? u : u|copy(u)»);"),
    (1, FUTURES, "! spawn $k + $k + $k + $k + $k + $k + $k;"),
];

/// What is done with `u` and `v`, two numbers other than 0. `% 1` makes an integer of a result.
#[rustfmt::skip]
pub const ARITHMETIC: &[(usize, Needs, &str)] = &[
    (4, ALWAYS, "$+ («u + v|u - v|v - u») % 1;"),
    (2, ALWAYS, "$+ (-u) % 1;"),
    (3, ALWAYS, "$+ «u % v|u % v|v % u»;"),
    (3, OPERATORS, "$+ (u * v) % 1;"),
    (3, OPERATORS, "$+ («u / v|v / u») % 1;"),
    (4, ALWAYS, "$+ (u «<|<=|>|>=|==|!=» v ? 1 : 0);"),
    // Out of a word and back.
    (2, ALWAYS, "$+ («u + v - v|u - v + v|-(-u)» «==|!=|<|<=» u ? 1 : 0);"),
    (2, OPERATORS, "$+ («u * v / v|u / v * v» «==|!=|<|<=» u ? 1 : 0);"),
    (1, CORNERS, "{ var w = ⟨1, 2⟩; $+ w[«u - u|u % u|u + 1 - u»]; }"),
    (1, ARRAYS | CORNERS, "$+ len([«u % u|u + 2 - u|-$e» of 0]);"),
];

/// Blocks that end in an error, or may.
#[rustfmt::skip]
pub const MISTAKES: &[(usize, Needs, &str)] = &[
    // Any form of expression in any place.
    (6, CORNERS, "var u = «$n|&$k|⟨&$k⟩»; «⟦u⟧ = «$k|&$k»;|u = ⟦u⟧;|! «⟦u⟧|&⟦u⟧|⟨⟦u⟧, u⟩»;|«let|var|inout|ref» v = ⟦u⟧; ! v;|\
        if (true) { return ⟦u⟧; }» ! u;"),
    (3, CORNERS, "var u = &$n; «delete ⟦u⟧;|*⟦u⟧ = $k;|$+ *⟦u⟧;|$+ (is_null(⟦u⟧) ? 1 : 0);|$+ (⟦u⟧ == u ? 1 : 0);» ! u;"),
    (3, CORNERS, "var u = ⟨$k, &$k⟩; var v = 1; «$+ *⟦u⟧[⟦v⟧];|⟦u⟧[⟦v⟧] = $k;|$+ len(⟦u⟧);|let w = &⟦u⟧[0]; $+ *w;» ! u;"),
    (1, CORNERS, "var u = $b == true; «if (⟦u⟧) { $+ 1; }|while (⟦u⟧) { u = false; }|assert ⟦u⟧;|$+ (⟦u⟧ ? 1 : 0);»"),
    (3, CORNERS | FRACTIONS, "var u = &$n; var v = null; v = 1/2 of u; var w = 1/2; «⟦v⟧ <- ⟦w⟧ of ⟦u⟧;|v = ⟦w⟧ of ⟦u⟧;|\
        ! upgrade(⟦v⟧);|! permission(⟦v⟧);|! join(⟦u⟧, ⟦v⟧);|! split(⟦v⟧);» $+ *u;"),
    (3, CORNERS | CLOSURES, "var u = $n; var v = $n; var f = fun («let|var|inout|ref» t) { return t + u; }; $+ ⟦f⟧(⟦v⟧);"),
    (1, CORNERS | FUTURES, "var u = spawn $k; var v = $n; $+ wait «⟦u⟧|spawn ⟦v⟧»;"),
    (1, CORNERS | ARRAYS, "var u = 2; var v = «$n|&$k»; $+ len([⟦u⟧ of ⟦v⟧]);"),
    // Boundaries where a small number belongs.
    (3, BIG, "var u = ⟨$k, $k⟩; let v = «$z|$e + 1»; «$+ u[v];|u[v] = 1;|let w = &u[v]; $+ *w;»"),
    (1, BIG | FRACTIONS, "var u = &$n; var v = null; v = 0 of u; let w = $z; «v = w of u;|v <- w of u;» ! v;"),
    (3, ALWAYS, "let u = «true|⟨1⟩|null|3»; let v = «1|true|⟨1⟩»; ! «u + v|v == u|-u|not u|u and v|u < v|len(u)|*u|u[v]|u(v)|\
        u ? 1 : 2|is_null(u)|1 == u»;"),
    (1, ALWAYS, "let u = «1|null|⟨⟩»; «assert u;|if (u) { }|while (u) { }|delete u;|*u = 1;|u[0] = 1;»"),
    (1, FRACTIONS, "let u = «1|null|⟨⟩»; let v = «1|null»; «u <- v of u;|! ⟨u of v⟩;|! join(u, v);|! permission(u);|! upgrade(u);|! split(u);»"),
    (3, ALWAYS, "var u = ⟨$k, ⟨$k⟩⟩; let v = «2|-1|-2|18446744073709551616»; «$+ u[v];|u[v] = 1;|$+ u[1][v];|let w = u[v]; $+ w;»"),
    (2, ALWAYS, "let u = «$b|$k|null|⟨⟩»; let v = «$b|$k|null»; $+ («u|$k» «==|!=» v ? 1 : 0);"),
    (1, ALWAYS, "let u = 0; $+ $i % u;"),
    (1, OPERATORS, "let u = 0; $+ $i / u;"),
    (2, ALWAYS, "assert $b;"),
    (4, ALWAYS, "«var|let» u = $n; «let|var|inout|ref» v = u; «u = 1;|$+ u;|v = 1;|var w = u; ! w;|let w = u; ! w;|inout w = v; ! w;»"),
    (2, ALWAYS, "var u = $n; { «ref|inout» v = u; «var w = v; ! w;|let w = &v; ! w;» } «$+ u;|»"),
    (2, ALWAYS, "var u = &$n; { var v = *u; v = 1; } «$+ *u;|»"),
    (2, ALWAYS, "var u = &$n; «let v = u; delete u;|delete u; delete u;|delete u; $+ *u;|u = null; $+ *u;»"),
    (2, FRACTIONS, "var u = null; var v = $n; { inout w = v; u = $f of &w; } ! u;"),
    (2, FRACTIONS, "var u = null; { var v = &$n; u = $f of v; } ! u;"),
    (2, FRACTIONS, "var u = &$n; var v = «&$k|null»; «u <- $f of v;|! join(u, v);|v <- 1 of u;»"),
    (1, FRACTIONS, "var u = &$n; var v = null; v = «2|-1|3/2» of u; «$+ *u;|delete v;|*v = 1;|u <- 1 of v;»"),
    (1, ALWAYS, "var u = ⟨0, 1⟩; u[1] = &u; «|$+ u[0];»"),
    (1, CORNERS, "var u = ⟨$k⟩; «$+ *(&u[0]);|delete &u[0];|var v = u[0]; $+ v;|var v = u[0]; $+ u[0];»"),
    (2, CLOSURES, "let f = fun («let|var|inout» a, «let|var|inout» b) { return a; }; var u = $n; ! f(«u|u, u|1, 2, 3|u, 1»);"),
    (1, CLOSURES, "let f = fun (n) { return fun () { return n; }; }; ! f($k)();"),
    (1, CLOSURES, "var u = $n; let f = fun («|var n») «&|» { «u = 1;|var v = 1; return v;|» }; $+ 1; let v = f(); ! v;"),
    (1, ARRAYS, "let u = «true|2»; ! [u of &$k];"),
    (2, FUTURES | CLOSURES, "let f = fun (inout n) { n = n + 1; }; var u = $n; let v = spawn f(u); «! f(u);|$+ u;|! 0;» «! wait v;|»"),
    (1, FUTURES, "var u = 0; u = spawn (1 + 1 + 1 + 1 > 0 ? wait u : 0); ! wait u;"),
    (1, FUTURES, "«! spawn &$k;|let u = 1; ! wait u;|var u = $n; let v = spawn &u; ! wait v; $+ u;»"),
];

/// Definitions that nothing else refers to. `#` stands for a new name.
#[rustfmt::skip]
pub const DEFINITIONS: &[(usize, Needs, &str)] = &[
    (2, CORNERS, "let #a = $k; let #b = «copy(&#a)|⟨copy(&#a)⟩»;"),
    (1, CORNERS, "let #a = &$k; let #b = #a;"),
    (1, CORNERS, "let #a = #b; let #b = $k;"),
    (2, CLOSURES | CORNERS, "let #a = $k; let #b = «fun () { return #a; }|⟨fun () { return #a; }⟩|&fun () { return #a; }»;"),
    (1, TYPES, "type #t = rec X in ⟨int, X⟩*; let #a: #t = &⟨$k, null⟩;"),
    (1, TYPES | CORNERS, "type #t = rec X in ⟨«?|int», X*⟩; let #a: #t = ⟨$k, null⟩;"),
    (1, PROSE | TYPES | BIG, "const #a = «$z|$q» «+|-|%|<» $z; let #b = #a;"),
    (1, FUTURES, "let #a = spawn $k + $k + $k; «|let #b = wait #a;»"),
    (1, MODULES | CORNERS, "module #m exports #n { module #n exports #a { let #a = &$k; } } «from #m.#n import #a;|let #b = *#m.#n.#a;»"),
    (2, PROSE | TYPES, "type #t = int; let #a = #t;"),
    (2, PROSE | TYPES, "let #a = #b; const #b = «-$k|$k + 1/2|⟨$k, 1 < 2⟩|[2 of $k]|null»;"),
    (2, PROSE | MODULES, "module #m exports #a { «const #a = $k;|module #n exports #a { let #a = $k; } from #n import #a;» } \
        «let #b = #m.#a;|fun #f(let v) { return v.#a; } let #b = #f(#m);»"),
];

/// Definitions that end in an error.
#[rustfmt::skip]
pub const BAD_DEFINITIONS: &[(usize, Needs, &str)] = &[
    (1, ALWAYS, "let #a = 1; «let #a = 2;|fun #a() { }»"),
    (1, ALWAYS, "fun #f() { return #a; } let #a = 1;"),
    (3, MODULES, "module #m exports #a { let #a = 1; let #b = 2; } «let #c = #m.#b;|from #m import #b;|let #c = #m;»"),
    (1, MODULES, "module #m exports #a { }"),
    (1, MODULES, "let #a = 1; module #m exports { «let #b = #a;|fun #b() { return #a; }» }"),
    (1, MODULES | FUTURES, "let #a = 1; module #m exports { let #b = spawn #a; }"),
];
