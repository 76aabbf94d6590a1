(** What names stand for. *)

From SSG Require Export Expressions.

Record scope := { defined : list definition; given : list (string * (type * Q)); slots : list (string * (nat * type)) }.

Definition renaming := string -> string.
Definition unchanged : renaming := fun name => name.

(** Bounds every recursion through names, and so ends one that goes in a circle. *)
Definition deepest : nat := 100 * 100.
Definition too_deep {A} : result A := refuse Malformed "a name is defined in terms of itself, or this is nested 10,000 deep".

Section Scope.
  Variable names : scope.

  Definition given_as (t : type) (name : string) : result typed :=
    match named name (given names) with
    | Some (own, q) =>
        need match own, t with Bool, Bool => true | Bool, _ | _, Bool => false | _, Int => is_whole q | _, _ => true end
        or "the value that is given for " +++ name +++ " is not of its type";
        Ok (Number q, t)
    | None => refuse Malformed ("the constant " +++ name +++ " has no value")
    end.

  (** A formula is expanded first, so a module's renaming reaches into it. It does not reach into a constant. *)
  Fixpoint resolve (fuel : nat) (rename : renaming) (t : term) : result typed :=
    match fuel with O => too_deep | S fuel =>
    let apply operator operands := do own <- each (resolve fuel rename) operands; applied operator own in
    match t with
    | Literal own q => Ok (Number q, own)
    | Name name =>
        match named name (defined names), named (rename name) (slots names), named (rename name) (defined names) with
        | Some (_, Formula body), _, _ => resolve fuel rename body
        | _, Some (slot, own), _ => Ok (Now slot, own)
        | _, _, Some (_, Const own None) => given_as own (rename name)
        | _, _, Some (_, Const own (Some body)) =>
            do found <- resolve fuel unchanged body; do e <- expect own found;
            need negb (reads true e) or "the constant " +++ rename name +++ " depends on the state"; Ok (e, own)
        | _, _, Some (_, Label body) => do found <- resolve fuel unchanged body; do e <- expect Bool found; Ok (e, Bool)
        | _, _, Some (_, Formula _) => refuse Malformed (name +++ " is renamed to a formula")
        | _, _, None =>
            if among ["""init"""; """deadlock"""]%string name then refuse Uncovered (name +++ " within arithmetic")
            else refuse Malformed ("unknown name " +++ rename name)
        end
    | Primed name =>
        match named (rename name) (slots names) with
        | Some (slot, own) => Ok (Next slot, own)
        | None => refuse Malformed (rename name +++ " is not a variable")
        end
    | Apply operator operands => apply operator operands
    | Call function operands =>
        match among ["floor"; "ceil"]%string (rename function), operands with
        | true, [Call inner arguments] =>
            if String.eqb (rename inner) "log" then apply (rename function +++ " of log") arguments
            else apply (rename function) operands
        | _, _ => apply (rename function) operands
        end
    | Path _ _ _ _ => refuse Uncovered "LTL, beyond one of F, G, X, U, W and R"
    | Query _ _ | Filter _ _ _ => refuse Uncovered "arithmetic on the result of an operator or a filter"
    end end.

  (** Only an update may read an x'. *)
  Definition of_the_state (rename : renaming) (wanted : type) (t : term) : result expression :=
    do found <- resolve deepest rename t; do e <- expect wanted found;
    need negb (reads false e) or "only an update can read a variable with a prime"; Ok e.

  Definition constant (rename : renaming) (wanted : type) (t : term) : result Q :=
    do e <- of_the_state rename wanted t; need negb (reads true e) or "this must be constant"; evaluate [] e.
End Scope.
