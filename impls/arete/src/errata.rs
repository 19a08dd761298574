//! Where the prose of the specification parts from its author's interpreter, or from its own aims.

use twinstep_core::{Erratum, Standing, Symptom};

use crate::invariants;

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
            Symptom::Differs
        ),
        VarNoGiveBack = erratum!(
            "var-no-give-back",
            "Kill, 1",
            "Every pointer repays its living lender. In the interpreter one that `var` has bound \
             does not, and its cell is never freed.",
            "Mark the pointer that `var` binds, and let Kill drop a marked pointer's permission \
             if it has a living lender.",
            Symptom::Differs
        ),
        LetKillWhenZero = erratum!(
            "let-kill-when-zero",
            "Bind a Parameter, 3",
            "No rule sets `kill_when_zero`, so a `let` variable can be lent out for writing and \
             read again afterwards.",
            "Set the flag on the pointer that `let` binds. Duplicate and Transfer clear the \
             address of a flagged pointer that reaches 0.",
            Symptom::Differs
        ),
        LetDeadSource = erratum!(
            "let-dead-source",
            "Bind a Parameter, 3a",
            "`let` refuses a null or dead pointer, which the interpreter accepts.",
            "Refuse only a live pointer whose permission is 0.",
            Symptom::Differs
        ),
        VarNullSource = erratum!(
            "var-null-source",
            "Bind a Parameter, 4a",
            "`var` and `inout` refuse a null pointer, which the interpreter accepts because its \
             permission is 1.",
            "Test the permission alone.",
            Symptom::Differs
        ),
        InoutDirection = erratum!(
            "inout-direction",
            "Deallocate a Parameter, 2c",
            "The permission is handed to the argument before the kill. The interpreter moves it \
             the other way and lets the kill repay it. The two part only when the argument is \
             not the parameter's lender, which takes a repeated parameter name and a cell whose \
             permissions are already overdrawn.",
            "Transfer the argument's permission to the parameter, then kill the parameter.",
            Symptom::Differs
        ),
        KillZeroes = erratum!(
            "kill-zeroes",
            "Kill, 3",
            "A killed pointer keeps the permission that it has just given away, so it passes \
             permission checks and fails later, on its address.",
            "Also set the permission to 0.",
            Symptom::Differs
        ),
        KillCycleGuard = erratum!(
            "kill-cycle-guard",
            "Kill",
            "Freeing a cell kills the pointers in it, even those that point back to it. The \
             interpreter skips these.",
            "Do nothing to a pointer whose cell is being freed.",
            Symptom::Differs
        ),
        TransferSameAddress = erratum!(
            "transfer-same-address",
            "Transfer",
            "Permission can move between pointers to different cells, so one cell's permissions \
             sum past 1.",
            "Halt unless the two addresses are equal.",
            Symptom::Breaks(invariants::AT_MOST_WHOLE)
        ),
        WriteKillsOld = erratum!(
            "write-kills-old",
            "Write, 4",
            "The overwritten value is read and forgotten, so whatever it owned leaks.",
            "Kill `old_val` after the store, and take `val_copy` at 100%.",
            Symptom::Differs
        ),
        InitializerDefault = erratum!(
            "initializer-default",
            "Auxiliary Syntax, initializer",
            "An initializer with no percentage takes 50%, or that of a context, though contexts \
             have none. Even a literal argument then leaks.",
            "A bare initializer is its expression. `p of e` runs `p`, then `e` in the current \
             context, and duplicates at `p`.",
            Symptom::Differs
        ),
        TupleKillsOperands = erratum!(
            "tuple-kills-operands",
            "Tuple Creation, 5",
            "Only temporary operands are killed. The interpreter kills them all, so an element \
             that is copied into a tuple dies.",
            "Kill every operand after duplicating it.",
            Symptom::Differs
        ),
        JoinNotAllocated = erratum!(
            "join-not-allocated",
            "Primitive Call, 3",
            "Every primitive's result is allocated in an address context. The interpreter uses \
             the pointer that `join` gives as the address.",
            "Exempt `join`.",
            Symptom::Differs
        ),
        PrimNoDup = erratum!(
            "prim-no-dup",
            "Primitive Call, 1",
            "No context is given for operands. With the default one, `permission` and `upgrade` \
             act on a duplicate.",
            "Run the operands of these two without duplication.",
            Symptom::Differs
        ),
        AddressReturnDup = erratum!(
            "address-return-dup",
            "Call, 6a",
            "A value returned by address is read and not duplicated, so the caller kills pointers \
             that are still stored.",
            "Duplicate the value at the pointer's permission, then kill the pointer.",
            Symptom::Differs
        ),
        ClosureDupHalf = erratum!(
            "closure-dup-half",
            "Closures",
            "Duplicating a closure is not defined. If it took the percentage asked for, a call \
             would take all that its callee has captured, and a second reader would get none.",
            "Take 50% of each captured pointer, whatever was asked. Killing a closure kills them.",
            Symptom::Differs
        ),
        FunctionDefUnchecked = erratum!(
            "function-def-unchecked",
            "Function, Step 2",
            "The closure is stored by an ordinary write, but a recursive function has just \
             captured half of its own cell, so it cannot be defined.",
            "Store it with no check of permission.",
            Symptom::Differs
        ),
        ModuleWrite = erratum!(
            "module-write",
            "Module, Step 5",
            "The module is stored by an ordinary write, which duplicates it, and a module cannot \
             be duplicated.",
            "Store it directly.",
            Symptom::Differs
        ),
        DeleteNeedsFull = erratum!(
            "delete-needs-full",
            "Delete, Step 2",
            "Any pointer can free its cell, while another still has permission to read it.",
            "Halt unless the permission is 1.",
            Symptom::UsesAfterFree
        ),
        WaitDescendants = erratum!(
            "wait-descendants",
            "Wait on a Future",
            "`wait` ends with the thread, whose own children may still be using the variables \
             that it shared.",
            "Also wait for every thread that it spawned, transitively.",
            Symptom::Differs
        ),
        GlobalTeardown = erratum!(
            "global-teardown",
            "Language Features, program execution",
            "Memory must be empty after `main`, but nothing frees the cells of definitions, so \
             every program fails.",
            "First kill the captures of every closure that the globals lead to, then kill globals \
             at permission 1 until none is left.",
            Symptom::Differs
        ),
        AddressOfTemporary = erratum!(
            "address-of-temporary",
            "Address Of, Step 3",
            "In an address context the operand's pointer is stored as it is, and then killed as a \
             temporary, so `var p = &0` holds a dead pointer.",
            "Store a duplicate of a temporary, as step 2 does.",
            Symptom::Differs
        ),
        PercentageRange = erratum!(
            "percentage-range",
            "Duplicate and Transfer",
            "A percentage may be negative or above 1, in the interpreter too. One pointer then \
             goes negative, and another can write while a third reads.",
            "Halt unless the percentage lies from 0 to 1. To match the interpreter, these \
             machines go on, but mark the state `overdrawn`, and no invariant is claimed of it.",
            Symptom::Breaks(invariants::NOT_NEGATIVE)
        ),
        CalleeDuplicated = erratum!(
            "callee-duplicated",
            "Call, Step 1",
            "The callee is always duplicated. In the interpreter it is not when the call itself is \
             not, so inside `permission(f())` a closure holds twice as much of what it captured.",
            "Schedule the callee with the current runner's duplication.",
            Symptom::Differs
        ),
        ImportKillsDuplicate = erratum!(
            "import-kills-duplicate",
            "Import, Step 2",
            "The value is duplicated, Write duplicates it again, and nothing kills the first \
             duplicate. It stays on as the lender of an imported pointer, and swallows its permission.",
            "Kill the duplicate after the write.",
            Symptom::Differs
        ),
        IndexFraction = erratum!(
            "index-fraction",
            "Index, Step 2; Array Creation, Step 1",
            "An index or a size must be an integer. The interpreter takes any number.",
            "Truncate it towards zero, or make the interpreter halt.",
            Symptom::Differs
        ),
        KillDead = erratum!(
            "kill-dead",
            "Kill",
            "Kill does not ask whether the pointer is live. Killing `null`, whose permission is 1 in \
             the interpreter, deletes memory at no address.",
            "Do nothing to a dead pointer.",
            Symptom::Differs
        ),
        ConditionNotBoolean = erratum!(
            "condition-not-boolean",
            "Assert, If and While",
            "A condition that is neither `true` nor `false` passes an `assert`, runs no branch of an \
             `if`, and ends a loop. The interpreter halts.",
            "Halt unless the result is a Boolean.",
            Symptom::Differs
        ),
        WhileIgnoresReturn = erratum!(
            "while-ignores-return",
            "While, Step 2",
            "The next round is scheduled before the body runs, so a `return` in the body does not \
             end the loop. The interpreter does the same.",
            "Schedule the next round only if the body has set no `return_value`.",
            Symptom::Loops
        ),
    }
}
