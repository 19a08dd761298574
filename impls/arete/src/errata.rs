//! Where the prose of the specification parts from its author's interpreter, or from its own aims.

use twinstep_core::Severity::{Critical, Editorial, Major, Minor};
use twinstep_core::{Erratum, Standing, Symptom, Violation};

use crate::invariants;

const SPEC: &str = "https://github.com/jsiek/arete/blob/db10b26/README.md?plain=1";

const GLOSSARY: &[(&str, &str)] = &[
    (invariants::NOT_NEGATIVE, "no permission is negative"),
    (invariants::AT_MOST_WHOLE, "the permissions to a cell sum to at most 1"),
    (invariants::WRITER_ALONE, "if a pointer has permission 1, no other may read its cell"),
    (Violation::DANGLING, "no pointer may read a freed cell"),
];

macro_rules! erratum {
    ($name:literal, $rule:literal, $problem:literal, $repair:literal, $symptom:expr) => {{
        let witness = include_str!(concat!(env!("WITNESSES"), "/arete/errata/", $name, ".rte"));
        Erratum::new($name, $rule, $problem, $repair, Standing::Witnessed($symptom, witness))
    }};
}

twinstep_core::switches! {
    /// A rule that `naive` follows as the prose has it.
    pub enum AsWritten: Erratum {
        VarKillsSource = erratum!(
            "var-kills-source",
            "Bind a Parameter, 4b",
            "`var` empties its source and leaves it alive, so the source gets the cell back or \
             outlives it. The interpreter and its tests treat the source as gone.",
            "Kill a source that is not a temporary, after duplicating it.",
            Symptom::Fails("leak")
        )
        .rated(Major, "A variable that `var` has taken from stays alive, and its cell leaks.")
        .at(SPEC, &[(577, 579)]),
        VarNoGiveBack = erratum!(
            "var-no-give-back",
            "Kill, 1",
            "Every pointer repays its living lender. In the interpreter one that `var` has bound \
             does not, and its cell is never freed.",
            "Mark the pointer that `var` binds, and let Kill drop a marked pointer's permission \
             if it has a living lender.",
            Symptom::WrongResult
        )
        .rated(Minor, "A `var` repays its lender, which in the interpreter it does not.")
        .at(SPEC, &[(261, 262)]),
        LetKillWhenZero = erratum!(
            "let-kill-when-zero",
            "Bind a Parameter, 3",
            "No rule sets `kill_when_zero`, so a `let` variable can be lent out for writing and \
             read again afterwards.",
            "Set the flag on the pointer that `let` binds. Duplicate and Transfer clear the \
             address of a flagged pointer that reaches 0.",
            Symptom::WrongResult
        )
        .rated(Major, "A `let` variable can be written through `inout`.")
        .at(SPEC, &[(243, 245), (563, 563)])
        .credited("The prose says that `let` variables need the flag."),
        LetDeadSource = erratum!(
            "let-dead-source",
            "Bind a Parameter, 3a",
            "`let` refuses a null or dead pointer, which the interpreter accepts.",
            "Refuse only a live pointer whose permission is 0.",
            Symptom::Fails("no-read-permission")
        )
        .rated(Minor, "`let` refuses a null pointer that the interpreter accepts.")
        .at(SPEC, &[(565, 566)]),
        VarNullSource = erratum!(
            "var-null-source",
            "Bind a Parameter, 4a",
            "`var` and `inout` refuse a null pointer, which the interpreter accepts because its \
             permission is 1.",
            "Test the permission alone.",
            Symptom::Fails("bind-needs-full-permission")
        )
        .rated(Minor, "`var` refuses a null pointer that the interpreter accepts.")
        .at(SPEC, &[(574, 575)]),
        InoutDirection = erratum!(
            "inout-direction",
            "Deallocate a Parameter, 2c",
            "The permission is handed to the argument before the kill. The interpreter moves it \
             the other way and lets the kill repay it. The two part only when the argument is \
             not the parameter's lender, which takes a repeated parameter name and a cell whose \
             permissions are already overdrawn.",
            "Transfer the argument's permission to the parameter, then kill the parameter.",
            Symptom::Differs
        )
        .rated(Minor, "An `inout` is repaid by another route than the interpreter's.")
        .at(SPEC, &[(599, 599)]),
        KillZeroes = erratum!(
            "kill-zeroes",
            "Kill, 3",
            "A killed pointer keeps the permission that it has just given away, so it passes \
             permission checks and fails later, on its address.",
            "Also set the permission to 0.",
            Symptom::Fails("bad-address")
        )
        .rated(Minor, "A dead pointer still passes checks of permission.")
        .at(SPEC, &[(271, 271)]),
        KillCycleGuard = erratum!(
            "kill-cycle-guard",
            "Kill",
            "Freeing a cell kills the pointers in it, even those that point back to it. The \
             interpreter skips these.",
            "Do nothing to a pointer whose cell is being freed.",
            Symptom::Differs
        )
        .rated(Minor, "Freeing a cell kills its pointers to itself, which the interpreter spares.")
        .at(SPEC, &[(653, 653)]),
        TransferSameAddress = erratum!(
            "transfer-same-address",
            "Transfer",
            "Permission can move between pointers to different cells, so one cell's permissions \
             sum past 1.",
            "Halt unless the two addresses are equal.",
            Symptom::Breaks(invariants::AT_MOST_WHOLE)
        )
        .rated(Major, "Permission to one cell becomes permission to another.")
        .at(SPEC, &[(288, 292)]),
        WriteKillsOld = erratum!(
            "write-kills-old",
            "Write, 4",
            "The overwritten value is read and forgotten, so whatever it owned leaks.",
            "Kill `old_val` after the store.",
            Symptom::Fails("leak")
        )
        .rated(Critical, "Overwriting a pointer leaks what it owned.")
        .at(SPEC, &[(627, 628), (632, 637)]),
        InitializerDefault = erratum!(
            "initializer-default",
            "Auxiliary Syntax, initializer",
            "An initializer with no percentage takes 50%, or that of a context, though contexts \
             have none. Even a literal argument then leaks.",
            "A bare initializer is its expression. `p of e` runs `p`, then `e` in the current \
             context, and duplicates at `p`.",
            Symptom::Fails("leak")
        )
        .rated(Critical, "A call with a literal argument leaks.")
        .at(SPEC, &[(732, 734)]),
        TupleKillsOperands = erratum!(
            "tuple-kills-operands",
            "Tuple Creation, 5",
            "Only temporary operands are killed. The interpreter kills them all, so an element \
             that is copied into a tuple dies.",
            "Kill every operand after duplicating it.",
            Symptom::WrongResult
        )
        .rated(Minor, "An element that is copied into a tuple lives on, where the interpreter kills it.")
        .at(SPEC, &[(1493, 1494)]),
        JoinNotAllocated = erratum!(
            "join-not-allocated",
            "Primitive Call, 3",
            "Every primitive's result is allocated in an address context. The interpreter uses \
             the pointer that `join` gives as the address.",
            "Exempt `join`.",
            Symptom::Fails("bad-operand")
        )
        .rated(Minor, "`var q = join(a, b)` names a pointer, where the interpreter names its target.")
        .at(SPEC, &[(1465, 1468)]),
        PrimNoDup = erratum!(
            "prim-no-dup",
            "Primitive Call, 1",
            "No context is given for operands. With the default one, `permission` and `upgrade` \
             act on a duplicate.",
            "Run the operands of these two without duplication.",
            Symptom::WrongResult
        )
        .rated(Major, "`permission` and `upgrade` look at a duplicate of their operand.")
        .at(SPEC, &[(1459, 1459)]),
        AddressReturnDup = erratum!(
            "address-return-dup",
            "Call, 6a",
            "A value returned by address is read and not duplicated, so the caller kills pointers \
             that are still stored.",
            "Duplicate the value at the pointer's permission, then kill the pointer.",
            Symptom::Fails("no-read-permission")
        )
        .rated(Major, "Using a result that is returned by address kills pointers that are still stored.")
        .at(SPEC, &[(1274, 1278)]),
        ClosureDupHalf = erratum!(
            "closure-dup-half",
            "Closures",
            "Duplicating a closure is not defined. If it took the percentage asked for, a call \
             would take all that its callee has captured, and a second reader would get none.",
            "Take 50% of each captured pointer, whatever was asked. Killing a closure kills them.",
            Symptom::Fails("no-read-permission")
        )
        .rated(Major, "Nothing says how a closure is duplicated, and the plain reading lets only one caller read.")
        .at(SPEC, &[(315, 316)]),
        FunctionDefUnchecked = erratum!(
            "function-def-unchecked",
            "Function, Step 2",
            "The closure is stored by an ordinary write, but a recursive function has just \
             captured half of its own cell, so it cannot be defined.",
            "Store it with no check of permission.",
            Symptom::Fails("no-write-permission")
        )
        .rated(Critical, "No recursive function can be defined.")
        .at(SPEC, &[(815, 816)]),
        ModuleWrite = erratum!(
            "module-write",
            "Module, Step 5",
            "The module is stored by an ordinary write, which duplicates it, and a module cannot \
             be duplicated.",
            "Store it directly.",
            Symptom::Fails("bad-operand")
        )
        .rated(Critical, "No module can be defined.")
        .at(SPEC, &[(847, 848)]),
        DeleteNeedsFull = erratum!(
            "delete-needs-full",
            "Delete, Step 2",
            "Any pointer can free its cell, while another still has permission to read it.",
            "Halt unless the permission is 1.",
            Symptom::UsesAfterFree
        )
        .rated(Major, "A reader can free a cell that another reader then uses.")
        .at(SPEC, &[(984, 985)]),
        WaitDescendants = erratum!(
            "wait-descendants",
            "Wait on a Future",
            "`wait` ends with the thread, whose own children may still be using the variables \
             that it shared.",
            "Also wait for every thread that it spawned, transitively.",
            Symptom::Fails("no-read-permission")
        )
        .rated(Major, "After `wait`, a thread's children may still hold shared variables.")
        .at(SPEC, &[(1562, 1564)]),
        GlobalTeardown = erratum!(
            "global-teardown",
            "Language Features, program execution",
            "Memory must be empty after `main`, but nothing frees the cells of definitions, so \
             every program fails.",
            "First kill the captures of every closure that the globals lead to, then kill globals \
             at permission 1 until none is left.",
            Symptom::Fails("leak")
        )
        .rated(Critical, "Every program ends in a leak.")
        .at(SPEC, &[(690, 695)]),
        AddressOfTemporary = erratum!(
            "address-of-temporary",
            "Address Of, Step 3",
            "In an address context the operand's pointer is stored as it is, and then killed as a \
             temporary, so `var p = &0` holds a dead pointer.",
            "Store a duplicate of a temporary, as step 2 does.",
            Symptom::Fails("bad-address")
        )
        .rated(Critical, "`var p = &0` gives a dead pointer.")
        .at(SPEC, &[(1190, 1192)]),
        PercentageRange = erratum!(
            "percentage-range",
            "Duplicate and Transfer",
            "A percentage may be negative or above 1, in the interpreter too. One pointer then \
             goes negative, and another can write while a third reads.",
            "Halt unless the percentage lies from 0 to 1. To match the interpreter, these \
             machines go on, but mark the state `overdrawn`, and no invariant is claimed of it.",
            Symptom::Breaks(invariants::NOT_NEGATIVE)
        )
        .rated(Major, "A percentage above 1 mints permission, so a write can race with a read.")
        .at(SPEC, &[(280, 282), (288, 292)]),
        CalleeDuplicated = erratum!(
            "callee-duplicated",
            "Call, Step 1",
            "The callee is always duplicated. In the interpreter it is not when the call itself is \
             not, so inside `permission(f())` a closure holds twice as much of what it captured.",
            "Schedule the callee with the current runner's duplication.",
            Symptom::WrongResult
        )
        .rated(Minor, "Under `permission`, a called closure holds half of what the interpreter's does.")
        .at(SPEC, &[(1255, 1256)]),
        ImportKillsDuplicate = erratum!(
            "import-kills-duplicate",
            "Import, Step 2",
            "The value is duplicated, Write duplicates it again, and nothing kills the first \
             duplicate. It stays on as the lender of an imported pointer, and swallows its permission.",
            "Kill the duplicate after the write.",
            Symptom::WrongResult
        )
        .rated(Major, "An imported pointer can never regain its permission.")
        .at(SPEC, &[(788, 795)]),
        IndexFraction = erratum!(
            "index-fraction",
            "Index, Step 2; Array Creation, Step 1",
            "An index or a size must be an integer. The interpreter takes any number.",
            "Truncate it towards zero, or make the interpreter halt.",
            Symptom::Fails("bad-operand")
        )
        .rated(Minor, "A fraction as an index is an error, where the interpreter truncates it.")
        .at(SPEC, &[(1227, 1228), (1367, 1368)]),
        KillDead = erratum!(
            "kill-dead",
            "Kill",
            "Kill does not ask whether the pointer is live. Killing `null`, whose permission is 1 in \
             the interpreter, deletes memory at no address.",
            "Do nothing to a dead pointer.",
            Symptom::Fails("bad-address")
        )
        .rated(Critical, "Discarding `null` is an error.")
        .at(SPEC, &[(264, 264), (266, 266)]),
        ConditionNotBoolean = erratum!(
            "condition-not-boolean",
            "Assert, If and While",
            "A condition that is neither `true` nor `false` passes an `assert`, runs no branch of an \
             `if`, and ends a loop. The interpreter halts.",
            "Halt unless the result is a Boolean.",
            Symptom::WrongResult
        )
        .rated(Minor, "`assert 0` passes, where the interpreter halts.")
        .at(SPEC, &[(918, 918), (1033, 1033), (1112, 1115)]),
        WhileIgnoresReturn = erratum!(
            "while-ignores-return",
            "While, Step 2",
            "The next round is scheduled before the body runs, so a `return` in the body does not \
             end the loop. The interpreter does the same.",
            "Schedule the next round only if the body has set no `return_value`.",
            Symptom::Loops
        )
        .rated(Critical, "`return` does not leave a loop.")
        .at(SPEC, &[(1112, 1115)]),
    }
}

pub fn table() -> Vec<Erratum> {
    let without_switch = [
        Erratum::new(
            "missing-steps",
            "Language Features",
            "A sequence of statements has no step, so nothing says that `return` skips the rest of a \
             block. `c ? a : b`, `let … in`, the operators and the type `T*` have no entry. Index has \
             no case for a value context without duplication, and `spawn` and `wait` none for an \
             address context. Nothing says that `main` waits for the other threads.",
            "Take them from the interpreter.",
            Standing::Documented("the prose gives no rule to switch to"),
        )
        .rated(Major, "Sequences, conditionals and several other forms have no steps.")
        .at(SPEC, &[(943, 943), (1370, 1376)]),
        Erratum::new(
            "unstated-percentages",
            "Write, 3; Address Of, 2; Dereference, 3; Index, 4; Duplicate, 1",
            "These make a duplicate and name no percentage, and a null pointer is given no permission.",
            "Say 100%, and give a null pointer permission 1, as the interpreter does.",
            Standing::Documented("the prose gives no rule to switch to"),
        )
        .rated(Editorial, "Four duplicates have no percentage.")
        .at(SPEC, &[(278, 278), (630, 630)]),
        Erratum::new(
            "call-return-mode",
            "Call, 6",
            "The result is handled by the return mode of the current runner, which is that of the \
             calling function.",
            "Use the closure's return mode, as the interpreter does.",
            Standing::Documented("the intent is plain"),
        )
        .rated(Editorial, "A call's result goes by the caller's return mode.")
        .at(SPEC, &[(1274, 1278)]),
        Erratum::new(
            "module-not-first-class",
            "Results and Values",
            "Every value may be stored, but storing duplicates, and a module cannot be duplicated. \
             It can only be bound or passed, which the interpreter refuses as well.",
            "Say so, or define the duplicate of a module. Twinstep binds and passes modules.",
            Standing::Documented("the prose gives no rule to switch to"),
        )
        .rated(Minor, "A module cannot be stored or returned.")
        .at(SPEC, &[(196, 197)]),
        Erratum::new(
            "grammar-slips",
            "Binding, Recursive Type, Transfer Permission",
            "A binding takes an expression, yet the example gives it `1/2 of x`. With no kind, a \
             binding `x = e;` is also an assignment. The example of `rec` lacks its `in`, and a \
             transfer lacks its `;`.",
            "Let a binding take an initializer, and require its kind unless it has an annotation.",
            Standing::Documented("it lies in the grammar, and Twinstep reads both examples"),
        )
        .rated(Editorial, "Two examples do not fit the grammar, and bindings clash with assignments.")
        .at(SPEC, &[(378, 378), (717, 717), (729, 729), (926, 926)]),
        Erratum::new(
            "types-unchecked",
            "Type Checking",
            "With no `?` anywhere, a program can pass the interpreter's check and fail on an operand. \
             The check ignores what is assigned, conditions, `delete`, transfers, the number of \
             arguments and an array's index. It lets `==`, `join`, `permission` and `upgrade` take \
             any type, and compares tuples only as far as the shorter goes. `var q = join(a, b)` is \
             typed as a pointer, but names its target.",
            "Check these too.",
            Standing::Documented("the prose leaves the type check open"),
        )
        .rated(Minor, "A fully annotated program can fail on the type of an operand.")
        .at(SPEC, &[(14, 14)])
        .credited("The README says that its gradual typing is not yet sound."),
    ];
    let all = AsWritten::table().into_iter().chain(without_switch);
    all.map(|erratum| erratum.explaining(GLOSSARY)).collect()
}
