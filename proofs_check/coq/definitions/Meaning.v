(** The game that an operator makes of a model, and what a property says of it. *)

From SSG Require Export Property.

(** * One step, where it is known whether play may stay and whether it is in the goal *)

Definition is_by (bound t : nat) : bool := if le_lt_dec bound t then true else false.

(** The payoff, if play ends here after t steps. *)
Definition ends (o : objective) (t : nat) (s : state) (stay goal : bool) : result (option Q) :=
  let won := goal && is_by (earliest o) t in
  let over := won || negb stay || match latest o with Some final => is_by final t | None => false end in
  match over, pays o with
  | false, _ | _, While_in_the_goal => Ok None
  | true, For_the_goal => Ok (Some (of_bool won))
  | true, For_each_step _ => Ok (Some 0%Q)
  | true, For_the_last_state items => do q <- paid_at s items None; Ok (Some q)
  end.

Definition earns (o : objective) (s : state) (goal : bool) (moves : list string) : result Q :=
  match pays o with For_each_step items => paid_for_step s items moves | While_in_the_goal => Ok (of_bool goal) | _ => Ok 0%Q end.

Definition side_of (o : objective) (p : nat) : player := if coalition o p then aim o else other (aim o).

(** * Properties. Where something has no value, this takes a default. The checker accepts nothing that depends on one. *)

Inductive answer := Truth (b : bool) | Between (least most : extended Q).

Definition real (a : extended Q) : extended R :=
  match a with Minus_infinity => Minus_infinity | Finite q => Finite (Q2R q) | Infinity => Infinity end.

Section Meaning.
  Variable m : model.

  Let here s := or_else (Build_step_of_play O [] false) (step_in m s).

  Definition arena_of (o : objective) (stay goal : state -> bool) : arena state :=
    {| mover s := side_of o (owner (here s));
       offers s := map (fun a => (or_else 0%Q (earns o s (goal s) (made_by a)), leads_to a)) (alternatives (here s));
       ending t s := or_else None (ends o t s (stay s) (goal s));
       discount := discounted_by o |}.

  Fixpoint truth (f : formula) (s : state) : bool :=
    match f with
    | Plain e => or_else false (is_met s e)
    | Initial => holds (is_initial m s)
    | Deadlock => is_deadlock (here s)
    | Not f => negb (truth f s)
    | Connective join a b => join (truth a s) (truth b s)
    | At_least q bound => holds (Finite (Q2R bound) <== worth_of q s)
    | At_most q bound => holds (worth_of q s <== Finite (Q2R bound))
    | Somewhere states f => holds (exists x, reachable m x /\ truth states x = true /\ truth f x = true)
    end
  with worth_of (q : quantity) (s : state) : extended R :=
    match q with
    | Amount e => Finite (Q2R (or_else 0%Q (evaluate s e)))
    | Value o stay goal => secured (arena_of o (truth stay) (truth goal)) (aim o) (counts o) O s
    | One_minus q => from_one (worth_of q s)
    | Extreme which _ states q =>
        (match which with MAX => sup | MIN => inf end) (fun x => reachable m x /\ truth states x = true) (worth_of q)
    end.

  (** A formula is true of a model if it is in every initial state. *)
  Definition is_right (p : property) (a : answer) : Prop :=
    match p, a with
    | Whether f, Truth b => b = true <-> forall s, is_initial m s -> truth f s = true
    | How_much states q, Between least most =>
        (exists s, reachable m s /\ truth states s = true) /\
        forall s, reachable m s -> truth states s = true -> real least <== worth_of q s /\ worth_of q s <== real most
    | _, _ => False
    end.
End Meaning.

(** The text is a model, which breaks no rule in any state that it reaches, and the question has this answer. *)
Definition answers (p : program) (q : question) (a : answer) : Prop :=
  exists m asks, model_of p q = Ok m /\ property_of m q = Ok asks /\
                 (exists s, is_initial m s) /\ (forall s, reachable m s -> exists here, step_in m s = Ok here) /\
                 is_right m asks a.
