(** The real numbers with both infinities, where every set has a supremum. *)

From Coq Require Export Reals Lra.
From SSG Require Export Finite.
Local Open Scope R_scope.

Inductive extended (A : Type) := Minus_infinity | Finite (a : A) | Infinity.
Arguments Minus_infinity {A}. Arguments Finite {A}. Arguments Infinity {A}.

Definition at_or_below (a b : extended R) : Prop :=
  match a, b with
  | Minus_infinity, _ | _, Infinity => True
  | Finite a, Finite b => a <= b
  | _, _ => False
  end.
Infix "<==" := at_or_below (at level 70).

Definition from_one (a : extended R) : extended R :=
  match a with Minus_infinity => Infinity | Finite r => Finite (1 - r) | Infinity => Minus_infinity end.

Lemma supremum_exists (A : extended R -> Prop) : { s | forall b, s <== b <-> forall a, A a -> a <== b }.
Proof.
  destruct (decide (exists b, forall a, A a -> a <== Finite b)) as [bounded | unbounded].
  2: { exists Infinity. intros [|b|]; simpl; split; try easy; [| eauto | now intros _ []].
       intros least. apply unbounded. exists 0. now intros [] ?%least. }
  destruct (decide (exists r, A (Finite r))) as [some | none].
  2: { exists Minus_infinity. split; [|easy]. destruct bounded as [? bounded].
       intros _ [|r|] member; [easy | destruct none; eauto | destruct (bounded _ member)]. }
  destruct (completeness (fun r => A (Finite r))) as [s [upper least]]; trivial.
  { destruct bounded as [b bounded]. exists b. intros r. apply (bounded (Finite r)). }
  exists (Finite s). destruct bounded as [? bounded], some as [r member]. intros [|b|]; simpl; split; try easy.
  - intros all. apply (all _ member).
  - intros ? [|a|] own; [easy | specialize (upper a own); simpl; lra | apply (bounded _ own)].
  - intros all. apply least. intros a. apply (all (Finite a)).
  - now intros _ [].
Qed.

(** Of [f i], over the i that meet a condition. *)
Definition sup {I} (among : I -> Prop) (f : I -> extended R) : extended R :=
  proj1_sig (supremum_exists (fun a => exists i, among i /\ a = f i)).

Definition inf {I} (among : I -> Prop) (f : I -> extended R) : extended R :=
  sup (fun b => forall i, among i -> b <== f i) (fun b => b).

Definition ultimately (P : nat -> Prop) : Prop := exists first, forall k, (first <= k)%nat -> P k.

(** The limit, where there is one. *)
Definition liminf (u : nat -> R) : extended R := sup (fun r => ultimately (fun k => r <= u k)) Finite.
