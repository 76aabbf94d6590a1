(** What a claim at one state must meet: the rules of rules/*.py, as functions on rationals. *)

From SSG Require Export Checker Meaning.
Local Open Scope Q_scope.

(** A bound of None is infinite. All but the bounds is only evidence. *)
Record claim := { low : option Q; high : option Q; its_move : nat; its_rank : Z; its_level : Z; its_bias : Q }.

Inductive rule := Total | To_the_end | Discounted | Long_run.

Definition rule_for (m : measure) (d : Q) : option rule :=
  if Qeq_bool d 1 then Some match m with Sum => Total | Sum_to_the_end => To_the_end | Average => Long_run end
  else match m with Sum => if Qle_bool 0 d && less d 1 then Some Discounted else None | _ => None end.

(** MAX is to secure the lower bound, and MIN the upper. *)
Definition bound_for (who : player) (c : claim) : option Q := match who with MAX => low c | MIN => high c end.
Definition finite_part (b : option Q) : Q := match b with Some q => q | None => 0 end.

Definition upheld (who : player) (bound worth : Q) : bool :=
  match who with MAX => Qle_bool bound worth | MIN => Qle_bool worth bound end.

Definition any_outcome {X} (test : X -> bool) (c : list (Q * X)) : bool := existsb (fun o => test (snd o)) c.
Definition each_outcome {X} (test : X -> bool) (c : list (Q * X)) : bool := forallb (fun o => test (snd o)) c.

Section Conditions.
  Context {X : Type} (r : rule) (d : Q) (is_claimed : X -> bool) (claims : X -> claim) (own : claim) (who : player).

  Definition offer_keeps (o : offer X) : bool :=
    let '(reward, c) := o in
    let v y := finite_part (bound_for who (claims y)) in
    let finite y := is_some (bound_for who (claims y)) in
    let worth_it b := upheld who b (reward + d * average v c) in
    let falls := any_outcome (fun y => its_rank (claims y) <? its_rank own)%Z c in
    let to_the_end := match r with To_the_end => true | _ => false end in
    each_outcome is_claimed c &&
    match r, who, bound_for who own with
    | Discounted, _, b => worth_it (finite_part b)
    | Long_run, _, b =>
        upheld who (finite_part b) (average v c) &&
        (any_outcome (fun y => negb (Qeq_bool (v y) (finite_part b))) c ||
         upheld who (finite_part b + its_bias own) (reward + average (fun y => its_bias (claims y)) c))
    | _, MIN, None => true
    | _, MIN, Some b => each_outcome finite c && worth_it b && (negb to_the_end || falls)
    | _, MAX, Some b =>
        Qle_bool 0 reward && (any_outcome (fun y => negb (finite y)) c || worth_it b) &&
        (to_the_end || Qeq_bool b 0 || less 0 reward || falls)
    | _, MAX, None =>
        Qle_bool 0 reward &&
        (any_outcome (fun y => negb (finite y) && (its_level (claims y) <? its_level own)%Z) c ||
         each_outcome (fun y => negb (finite y) && (its_level (claims y) <=? its_level own)%Z) c &&
         (to_the_end || less 0 reward || falls))
    end.

  Definition in_bounds : bool :=
    match r with Discounted | Long_run => is_some (bound_for who own) | _ => Qle_bool 0 (finite_part (bound_for who own)) end.

  Definition keeps_at_the_end (payoff : Q) : bool :=
    match r, bound_for who own, who with
    | Long_run, _, _ | _, None, MAX => false
    | _, None, MIN => true
    | _, Some b, _ => upheld who b payoff
    end.

  (** Her own move, and whatever the other may choose. *)
  Definition keeps_in_play (mover : player) (all : list (offer X)) : bool :=
    if is mover who then offer_keeps (taken (its_move own) all) else forallb offer_keeps all.
End Conditions.
