(** The certificate's states are just the initial ones and all that they lead to. *)

From SSG Require Export Tables.
Local Open Scope Q_scope.

(** None of it is trusted. From successors and initial states, [search] gives a parent and a depth for each state. *)
Record evidence := {
  listed : nat; state_at : nat -> state; index : state -> nat;
  search : (nat -> list nat) -> (nat -> bool) -> result (nat -> nat * nat);
  tables : list claim_table }.

Definition relabelled {X Y} (f : X -> Y) (c : list (Q * X)) : list (Q * Y) := map (fun o => (fst o, f (snd o))) c.

(** A state's step, with numbers for its successors. *)
Record node := { its_owner : nat; is_stuck : bool; its_choices : list (list string * list (Q * nat)) }.

(** The condition fails in every state that begins with these values. *)
Fixpoint ruled_out (first : state) (e : expression) : bool :=
  match evaluate first e, e with
  | Ok q, _ => is_zero q
  | _, If test yes no => (ruled_out first test || ruled_out first yes) && ruled_out first no
  | _, _ => false
  end.

Fixpoint for_range (n : nat) (z : Z) (test : Z -> result unit) : result unit :=
  match n with O => Ok tt | S n => do _ <- test z; for_range n (z + 1) test end.

Section States.
  Variables (m : model) (e : evidence).

  Definition number_of (s : state) : result nat :=
    let i := index e s in
    if is_by (S i) (listed e) && same_state (state_at e i) s then Ok i
    else in_state s (refuse Unproved "the model reaches it, but it is not listed").

  Definition node_at (i : nat) : result node :=
    let s := state_at e i in
    in_state s (
    do _ <- unless (Nat.eqb (index e s) i) "it is listed twice";
    do here <- step_in m s;
    do all <- each (fun a =>
         do _ <- unless (is_distribution (leads_to a)) "a choice is no distribution";
         do c <- each (fun o => do j <- number_of (snd o); Ok (fst o, j)) (leads_to a); Ok (made_by a, c)) (alternatives here);
    do _ <- unless (negb (is_empty all)) "it has no choice";
    Ok {| its_owner := owner here; is_stuck := is_deadlock here; its_choices := all |}).

  (** * Initial states *)

  Fixpoint within_ranges (s : state) (all : list (Z * Z)) : bool :=
    match s, all with [], [] => true | z :: s, range :: all => in_range z range && within_ranges s all | _, _ => false end.

  Definition starts_in (i : nat) : bool :=
    let s := state_at e i in
    match start m with inl first => same_state s first | inr test => within_ranges s (ranges m) && or_else false (is_met s test) end.

  Fixpoint lists_all_from (test : expression) (rest : list (Z * Z)) (first : state) : result unit :=
    if ruled_out first test then Ok tt else
    match rest with
    | [] => do _ <- in_state first (is_met first test); do _ <- number_of first; Ok tt
    | (least, most) :: rest =>
        if (most - least <? 20000000)%Z
        then for_range (Z.to_nat (most - least + 1)) least (fun z => lists_all_from test rest (first ++ [z]))
        else refuse Uncovered "an init block over so wide a range"
    end.

  Definition some_state (test : nat -> bool) : bool := is_some (counterexample (fun i => negb (test i)) (listed e)).

  Definition check_reached (graph : nat -> result node) : result unit :=
    let successors i := match graph i with Ok n => flat_map (fun c => map snd (snd c)) (its_choices n) | _ => [] end in
    do tree <- search e successors starts_in;
    for_each (listed e) (fun i =>
      let '(parent, depth) := tree i in
      in_state (state_at e i) (unless
        (starts_in i || is_by (S parent) (listed e) && is_by (S (snd (tree parent))) depth && existsb (Nat.eqb i) (successors parent))
        "it is listed, but the model does not reach it")).

  Definition check_states (graph : nat -> result node) : result unit :=
    do _ <- match start m with inl first => do _ <- number_of first; Ok tt | inr test => lists_all_from test (ranges m) [] end;
    need some_state starts_in or "no state is initial";
    do _ <- for_each (listed e) (fun i => do _ <- graph i; Ok tt);
    check_reached graph.
End States.
