(** Games with rewards, on any kind of state, and what they are worth. *)

From SSG Require Export Game Extended.

(** What counts of a play: its sum; the same, but infinite unless play almost surely ends; or its average. *)
Inductive measure := Sum | Sum_to_the_end | Average.

Section Play.
  Context {X : Type}.

  (** A reward, and a distribution over the next states. *)
  Definition offer : Type := Q * list (Q * X).

  (** [ending t x] is the payoff, if play is over when it comes to x after t steps. *)
  Record arena := { mover : X -> player; offers : X -> list offer; ending : nat -> X -> option Q; discount : Q }.

  Definition taken (move : nat) (l : list offer) : offer := nth move l (hd (0%Q, []) l).

  (** A policy sees every state since the first, and names an offer. It may remember anything. *)
  Definition policy := list X -> nat.
  Definition after (y : X) (p : policy) : policy := fun rest => p (y :: rest).

  Variable g : arena.

  Definition played (max min : policy) (x : X) : offer :=
    taken ((match mover g x with MAX => max | MIN => min end) []) (offers g x).

  (** What the next k steps are expected to earn. *)
  Fixpoint earned (max min : policy) (t k : nat) (x : X) : R :=
    match k, ending g t x with
    | O, _ => 0
    | S _, Some payoff => Q2R payoff
    | S k, None =>
        let c := played max min x in
        Q2R (fst c) + Q2R (discount g) * mean (fun y => earned (after y max) (after y min) (S t) k y) (snd c)
    end.

  (** The chance that play goes on for k steps. *)
  Fixpoint going_on (max min : policy) (t k : nat) (x : X) : R :=
    match k, ending g t x with
    | O, _ => 1
    | S _, Some _ => 0
    | S k, None => mean (fun y => going_on (after y max) (after y min) (S t) k y) (snd (played max min x))
    end.

  Definition surely_ends (max min : policy) (t : nat) (x : X) : Prop :=
    forall e, 0 < e -> ultimately (fun k => going_on max min t k x <= e).

  Definition outcome (m : measure) (max min : policy) (t : nat) (x : X) : extended R :=
    let sum k := earned max min t k x in
    match m with
    | Sum => liminf sum
    | Sum_to_the_end => if decide (surely_ends max min t x) then liminf sum else Infinity
    | Average => liminf (fun k => sum k / INR k)
    end.

  (** What a player can secure, if she names her policy first. *)
  Definition secured (who : player) (m : measure) (t : nat) (x : X) : extended R :=
    let any (_ : policy) := True in
    match who with
    | MAX => sup any (fun max => inf any (fun min => outcome m max min t x))
    | MIN => inf any (fun min => sup any (fun max => outcome m max min t x))
    end.
End Play.
Arguments offer : clear implicits.
Arguments arena : clear implicits.
Arguments policy : clear implicits.
