(** What a game is, and what it is worth. To believe the checker's theorem, read this file. *)

From Coq Require Export List QArith Qreals Reals.
Export ListNotations.
#[global] Open Scope R_scope.

(** * Games *)

Inductive player := MAX | MIN.

(** Vertices are numbers. A choice is a list of probabilities, each with the vertex that it leads to.
    An arc of MAX or MIN is a choice with one outcome, and a random vertex is a vertex with one choice. *)
Definition choice := list (Q * nat).

Inductive vertex := Sink (payoff : Q) | Play (owner : player) (choices : list choice).

Record game := { size : nat; table : nat -> vertex }.

(** Numbers beyond the game are sinks of 0, which spares each statement a condition. *)
Definition vertex_at (g : game) (x : nat) : vertex := if lt_dec x (size g) then table g x else Sink 0.

Definition vector := nat -> R.

Fixpoint mean {X} (v : X -> R) (c : list (Q * X)) : R :=
  match c with [] => 0 | (p, y) :: rest => Q2R p * v y + mean v rest end.

Definition distribution {X} (c : list (Q * X)) : Prop :=
  (forall p y, In (p, y) c -> 0 < Q2R p) /\ mean (fun _ => 1) c = 1.

(** Nothing asks a game to stop. *)
Definition well_formed (g : game) : Prop :=
  forall x, match vertex_at g x with
            | Sink payoff => 0 <= Q2R payoff <= 1
            | Play _ choices => choices <> [] /\ forall c, In c choices -> distribution c
            end.

(** * The value is the least solution of the equations *)

Definition best (owner : player) (l : list R) : R :=
  fold_right (match owner with MAX => Rmax | MIN => Rmin end) (hd 0 l) l.

Definition step (g : game) (v : vector) : vector :=
  fun x => match vertex_at g x with
           | Sink payoff => Q2R payoff
           | Play owner choices => best owner (map (mean v) choices)
           end.

Definition solution (g : game) (v : vector) : Prop := forall x, 0 <= v x /\ v x = step g v x.

(** Value.v builds [value g], and proves [is_value g (value g)]. *)
Definition is_value (g : game) (v : vector) : Prop :=
  solution g v /\ forall w, solution g w -> forall x, v x <= w x.

(** * Play *)

(** A move is a position among a vertex's choices. One that is too large stands for the first. *)
Definition pick (move : nat) (choices : list choice) : choice := nth move choices (hd [] choices).

(** A plan sees the vertices behind the token, and the one that it is on. *)
Definition plan := list nat -> nat -> nat.

(** MAX's expected gain in k steps. Play that has not ended by then pays 0, so endless play does. *)
Fixpoint gain (g : game) (max min : plan) (k : nat) (past : list nat) (x : nat) : R :=
  match k, vertex_at g x with
  | O, _ => 0
  | S _, Sink payoff => Q2R payoff
  | S k, Play owner choices =>
      let move := (match owner with MAX => max | MIN => min end) past x in
      mean (gain g max min k (x :: past)) (pick move choices)
  end.

(** Horizon.v proves that this is what MAX can secure in k steps, and Value.v that it tends to the value. *)
Definition within (g : game) (k : nat) : vector := Nat.iter k (step g) (fun _ => 0).

(** * Positional strategies *)

Definition strategy := nat -> nat.

Definition is (a b : player) : bool := match a, b with MAX, MAX | MIN, MIN => true | _, _ => false end.

(** The game in which, at the vertices in T, a player has no move but her strategy's. *)
Definition bind (who : player) (T : nat -> bool) (s : strategy) (g : game) : game :=
  {| size := size g;
     table x := match table g x with
                | Play owner choices =>
                    Play owner (if is owner who && T x then [pick (s x) choices] else choices)
                | sink => sink
                end |}.

Definition under (who : player) : strategy -> game -> game := bind who (fun _ => true).
