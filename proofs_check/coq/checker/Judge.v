(** From the operators' claims to the answer. A formula gets a test, and a quantity bounds, by numbered state. *)

From SSG Require Export States.
Local Open Scope Q_scope.

Definition interval : Type := extended Q * extended Q.

Definition not_above (a b : extended Q) : bool :=
  match a, b with Minus_infinity, _ | _, Infinity => true | Finite a, Finite b => Qle_bool a b | _, _ => false end.

Definition one_minus (a : extended Q) : extended Q :=
  match a with Minus_infinity => Infinity | Finite q => Finite (1 - q) | Infinity => Minus_infinity end.

Definition as_extended (b : option Q) : extended Q := match b with Some q => Finite q | None => Infinity end.

Definition decided (yes no : bool) : result bool :=
  if yes then Ok true else if no then Ok false else refuse Unproved "the bounds do not decide an operator".

(** An operand that is undecided may not matter. *)
Definition joined (join : bool -> bool -> bool) (a b : result bool) : result bool :=
  match a, b with
  | Ok x, Ok y => Ok (join x y)
  | Ok x, Refused _ => if Bool.eqb (join x true) (join x false) then Ok (join x true) else b
  | Refused (Build_refusal Unproved _ _ _), Ok y => if Bool.eqb (join true y) (join false y) then Ok (join true y) else a
  | Refused _, _ => a
  end.

Definition says (b : bool) (r : result bool) : bool := match r with Ok own => Bool.eqb own b | Refused _ => false end.

Fixpoint fold_below {A} (n : nat) (f : nat -> A -> A) (so_far : A) : A :=
  match n with O => so_far | S i => fold_below i f (f i so_far) end.

Section Judge.
  Variables (m : model) (e : evidence) (graph : nat -> result node).
  Notation size := (listed e).

  Definition finish_of (o : objective) (stay goal : nat -> result bool) (t i : nat) : result (option Q) :=
    do may_stay <- stay i; do is_goal <- goal i; ends o t (state_at e i) may_stay is_goal.

  Definition row_of (o : objective) (goal : nat -> result bool) (i : nat) : result (player * list (offer nat)) :=
    do n <- graph i; do is_goal <- goal i;
    do all <- each (fun c => do reward <- earns o (state_at e i) is_goal (fst c); Ok (reward, snd c)) (its_choices n);
    Ok (side_of o (its_owner n), all).

  Definition claimed (l : layer) (i : nat) : result interval :=
    match l i with Some c => Ok (as_extended (low c), as_extended (high c)) | None => refuse Unproved "its value is needed" end.

  Definition operator_bounds (o : objective) (stay goal : nat -> result bool) (table : claim_table) : result (nat -> result interval) :=
    let rows := if is_some (rounding table) then remembered size (row_of o goal) else row_of o goal in
    do _ <- check_table o size (state_at e) (finish_of o stay goal) rows table; Ok (claimed (layer_at table O)).

  (** * Filters *)

  Definition check_filter (states : nat -> result bool) : result unit :=
    do _ <- for_each size (fun i => in_state (state_at e i) (do _ <- states i; Ok tt));
    need some_state e (fun i => says true (states i)) or "no state satisfies a filter"; Ok tt.

  Definition somewhere (states test : nat -> result bool) : result bool :=
    decided (some_state e (fun i => says true (states i) && says true (test i)))
            (negb (some_state e (fun i => says true (states i) && negb (says false (test i))))).

  (** The ends are found by a fold, and then tested: one in some state, and the other in all. *)
  Definition extreme (which : player) (states : nat -> result bool) (bounds : nat -> result interval) : result interval :=
    let own i := or_else (Minus_infinity, Infinity) (bounds i) in
    let better a b := if Bool.eqb (not_above a b) (is which MAX) then b else a in
    let none := if is which MAX then Minus_infinity else Infinity in
    let '(least, most) := fold_below size (fun i '(a, b) =>
      if says true (states i) then (better a (fst (own i)), better b (snd (own i))) else (a, b)) (none, none) in
    let '(above, below) := (fun i => not_above least (fst (own i)), fun i => not_above (snd (own i)) most) in
    let '(once, each_time) := if is which MAX then (above, below) else (below, above) in
    do _ <- unless (some_state e (fun i => says true (states i) && once i) &&
                    negb (some_state e (fun i => says true (states i) && negb (each_time i)))) "a filter has no bounds";
    Ok (least, most).

  (** * Formulas and quantities. Each operator takes the next table, inner ones first. *)

  Fixpoint test_of (f : formula) (unused : list claim_table) : result ((nat -> result bool) * list claim_table) :=
    match f with
    | Plain test => Ok (fun i => is_met (state_at e i) test, unused)
    | Initial => Ok (fun i => Ok (starts_in m e i), unused)
    | Deadlock => Ok (fun i => do n <- graph i; Ok (is_stuck n), unused)
    | Not f => do (test, unused) <- test_of f unused; Ok (fun i => do b <- test i; Ok (negb b), unused)
    | Connective join f g =>
        do (a, unused) <- test_of f unused; do (b, unused) <- test_of g unused; Ok (fun i => joined join (a i) (b i), unused)
    | At_least q b =>
        do (bounds, unused) <- bounds_of q unused;
        Ok (fun i => do own <- bounds i; decided (not_above (Finite b) (fst own)) (negb (not_above (Finite b) (snd own))), unused)
    | At_most q b =>
        do (bounds, unused) <- bounds_of q unused;
        Ok (fun i => do own <- bounds i; decided (not_above (snd own) (Finite b)) (negb (not_above (fst own) (Finite b))), unused)
    | Somewhere where_ f =>
        do (states, unused) <- test_of where_ unused; do (test, unused) <- test_of f unused;
        do _ <- check_filter states; do b <- somewhere states test; Ok (fun _ => Ok b, unused)
    end
  with bounds_of (q : quantity) (unused : list claim_table) : result ((nat -> result interval) * list claim_table) :=
    match q with
    | Amount a => Ok (fun i => do q <- evaluate (state_at e i) a; Ok (Finite q, Finite q), unused)
    | Value o f g =>
        do (stay, unused) <- test_of f unused; do (goal, unused) <- test_of g unused;
        match unused with
        | table :: unused => do bounds <- operator_bounds o stay goal table; Ok (bounds, unused)
        | [] => refuse Unproved "it has claims for too few operators"
        end
    | One_minus q =>
        do (bounds, unused) <- bounds_of q unused; Ok (fun i => do own <- bounds i; Ok (one_minus (snd own), one_minus (fst own)), unused)
    | Extreme which alone where_ q =>
        do (states, unused) <- test_of where_ unused; do (bounds, unused) <- bounds_of q unused; do _ <- check_filter states;
        need negb alone || Nat.eqb (fold_below size (fun i n => if says true (states i) then S n else n) O) 1
        or "this filter takes one state, but several satisfy it";
        do found <- extreme which states bounds; Ok (fun _ => Ok found, unused)
    end.

  Definition all_used (unused : list claim_table) : result unit := unless (is_empty unused) "it has claims for too many operators".

  Definition check_answer (p : property) (a : answer) : result unit :=
    match p, a with
    | Whether f, Truth b =>
        do (test, unused) <- test_of f (tables e); do _ <- all_used unused;
        if b then for_each size (fun i => if starts_in m e i
                                          then in_state (state_at e i) (do own <- test i; unless own "the property is false there")
                                          else Ok tt)
        else unless (some_state e (fun i => starts_in m e i && says false (test i))) "the property is not shown to be false"
    | How_much where_ q, Between least most =>
        do (states, unused) <- test_of where_ (tables e); do (bounds, unused) <- bounds_of q unused; do _ <- all_used unused;
        need some_state e (fun i => says true (states i)) or "no state satisfies a filter";
        for_each size (fun i => in_state (state_at e i) (
          do counted <- states i;
          if counted then do own <- bounds i; unless (not_above least (fst own) && not_above (snd own) most) "its bounds do not give the result"
          else Ok tt))
    | Whether _, _ => refuse Malformed "the property is true or false"
    | How_much _ _, _ => refuse Malformed "the property is a number"
    end.
End Judge.

Definition check (p : program) (q : question) (e : evidence) (a : answer) : result unit :=
  do m <- model_of p q; do asks <- property_of m q;
  let graph := remembered (listed e) (node_at m e) in
  do _ <- check_states m e graph; check_answer m e graph asks a.
