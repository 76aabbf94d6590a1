(** The check of one operator's claims, on numbered states. *)

From SSG Require Export Conditions.
Local Open Scope Q_scope.

(** Extracted as an array of the first n values. *)
Definition remembered {A} (n : nat) (f : nat -> A) : nat -> A := f.

Fixpoint for_each (n : nat) (test : nat -> result unit) : result unit :=
  match n with O => Ok tt | S i => do _ <- test i; for_each i test end.

Definition unless (test : bool) (text : string) : result unit := if test then Ok tt else refuse Unproved text.

(** A layer has the claims after so many steps. With a [rounding], the checker works out those between. *)
Definition layer := nat -> option claim.
Record claim_table := { layers : list (nat * layer); rounding : option positive }.

Definition no_claim := Build_claim None None O 0 0 0.
Definition claim_in (l : layer) (i : nat) : claim := match l i with Some c => c | None => no_claim end.

Definition column := nat -> option Q.
Definition unknown {A} (_ : nat) : option A := None.
Definition side (who : player) (l : layer) : column := fun i => bound_for who (claim_in l i).

Definition layer_at (table : claim_table) (t : nat) : layer :=
  match find (fun l => Nat.eqb (fst l) t) (layers table) with Some (_, l) => l | None => unknown end.

Section Tables.
  Variables (o : objective) (size : nat) (state_at : nat -> state).
  Variables (finish : nat -> nat -> result (option Q)) (row : nat -> result (player * list (offer nat))).

  Let d := discounted_by o.
  Definition last_step : nat := match latest o with Some k => k | None => earliest o end.

  Definition for_claims (l : layer) (test : nat -> claim -> result unit) : result unit :=
    for_each size (fun i => match l i with Some own => in_state (state_at i) (test i own) | None => Ok tt end).

  (** * Where steps are no longer counted *)

  Definition check_tail (r : rule) (t : nat) (l : layer) : result unit :=
    for_claims l (fun i own =>
      do _ <- unless (in_bounds r own MAX && in_bounds r own MIN) "its bounds are out of range";
      do over <- finish t i;
      match over with
      | Some payoff => unless (keeps_at_the_end r own MAX payoff && keeps_at_the_end r own MIN payoff) "play ends there with another payoff"
      | None =>
          do (mover, all) <- row i;
          let keeps who := keeps_in_play r d (fun j => is_some (l j)) (claim_in l) own who mover all in
          do _ <- unless (keeps MAX) "its lower bound does not meet the conditions";
          unless (keeps MIN) "its upper bound does not meet the conditions"
      end).

  (** * Counted steps *)

  Section Side.
    Variable who : player.

    (** Who chooses at step t, and what each choice is worth by the bounds of the next step. *)
    Definition worths (t : nat) (next : column) (i : nat) : result (player * list Q) :=
      do over <- finish t i;
      match over with
      | Some payoff => Ok (who, [payoff])
      | None =>
          do (mover, all) <- row i;
          do _ <- unless (forallb (fun c => each_outcome (fun j => is_some (next j)) (snd c)) all) "a successor has no bound";
          Ok (mover, map (fun c => fst c + d * average (fun j => finite_part (next j)) (snd c)) all)
      end.

    Definition follows (b : Q) '((mover, each_worth) : player * list Q) : bool :=
      if is mover who then existsb (upheld who b) each_worth else forallb (upheld who b) each_worth.

    (** The best worth, rounded outwards. It is tested by [follows], so nothing rests on this. *)
    Definition rounded_best (scale : positive) '((mover, each_worth) : player * list Q) : Q :=
      let best := fold_left (fun a b => if upheld mover a b then b else a) each_worth (hd 0 each_worth) in
      (match who with MAX => Qfloor | MIN => Qceiling end) (best * (Zpos scale # 1)) # scale.

    Definition round_at (scale : positive) (t : nat) (next : column) (i : nat) : option Q :=
      match worths t next i with
      | Ok found => let b := rounded_best scale found in if follows b found then Some b else None
      | Refused _ => None
      end.

    Definition same_column (a b : column) : bool :=
      negb (is_some (counterexample (fun i => match b i, a i with Some p, Some q => Qeq_bool p q | None, None => true | _, _ => false end) size)).

    (** From there up to t, play ends in the same way. *)
    Definition stage_of (t : nat) : nat :=
      if is_by last_step t then t else if is_by (earliest o) t then earliest o else O.

    (** From the bounds at step [target + n] to those at [target]. A round that changes nothing ends its stage. *)
    Fixpoint rounds (scale : positive) (target fuel n : nat) (next : column) : result column :=
      match n, fuel with
      | O, _ => Ok next
      | S n, S fuel =>
          let t := (target + n)%nat in
          let now := remembered size (round_at scale t next) in
          if same_column now next then rounds scale target fuel (stage_of t - target) next else rounds scale target fuel n now
      | _, O => refuse Unproved "the rounds do not end"
      end.

    Definition bounds_after (table : claim_table) (t : nat) : result column :=
      let top := if is_some (latest o) then S last_step else last_step in
      match rounding table with
      | Some scale => if is_by (S t) top then rounds scale (S t) top (top - S t) (side who (layer_at table top)) else Ok unknown
      | None => Ok (side who (layer_at table (S t)))
      end.

    Definition check_counted (table : claim_table) (t : nat) (l : layer) : result unit :=
      do next <- bounds_after table t;
      for_claims l (fun i own =>
        do found <- worths t next i;
        unless match bound_for who own with Some b => follows b found | None => false end "its bounds do not follow from the later steps").
  End Side.

  Definition check_layer (table : claim_table) '((t, l) : nat * layer) : result unit :=
    do _ <- unless (is_by t last_step) "it has claims for a step that the property does not count";
    match rule_for (counts o) d, negb (is_some (latest o)) && Nat.eqb t last_step with
    | Some r, true => check_tail r t l
    | Some Total, false | Some Discounted, false => do _ <- check_counted MAX table t l; check_counted MIN table t l
    | _, _ => refuse Uncovered "this objective with a step bound or a discount"
    end.

  Definition check_table (table : claim_table) : result (list unit) := each (check_layer table) (layers table).
End Tables.
