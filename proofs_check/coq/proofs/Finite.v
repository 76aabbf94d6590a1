(** Classical reasoning on finite sets. *)

From Coq Require Export Classical Lia Lra.
From Coq Require Import List Reals.
Import ListNotations.
Local Open Scope R_scope.

(** The real numbers rest on the two axioms that this takes. *)
Lemma decide (P : Prop) : {P} + {~ P}.
Proof. destruct (ClassicalDedekindReals.sig_not_dec P); [left; now apply NNPP | now right]. Qed.

Definition holds (P : Prop) : bool := if decide P then true else false.

Lemma holds_iff P : holds P = true <-> P.
Proof. unfold holds. destruct (decide P); intuition discriminate. Qed.

Definition those {A} (P : A -> Prop) : list A -> list A := filter (fun a => holds (P a)).
Definition count {A} (P : A -> Prop) (l : list A) : nat := length (those P l).

Lemma in_those {A} (P : A -> Prop) l a : In a (those P l) <-> In a l /\ P a.
Proof. unfold those. now rewrite filter_In, holds_iff. Qed.

Lemma count_cons {A} (P : A -> Prop) a l :
  count P (a :: l) = ((if decide (P a) then 1 else 0) + count P l)%nat.
Proof. unfold count, those, holds. simpl. now destruct (decide (P a)). Qed.

Lemma count_le {A} (P Q : A -> Prop) l : (forall a, P a -> Q a) -> (count P l <= count Q l)%nat.
Proof.
  intros PQ. induction l as [|a l IH]; [reflexivity|]. rewrite !count_cons.
  destruct (decide (P a)), (decide (Q a)); try lia. exfalso; auto.
Qed.

Lemma count_lt {A} (P Q : A -> Prop) l b :
  (forall a, P a -> Q a) -> In b l -> Q b -> ~ P b -> (count P l < count Q l)%nat.
Proof.
  intros PQ Hin Qb Pb. induction l as [|a l IH]; [easy|]. rewrite !count_cons.
  pose proof (count_le P Q l PQ).
  destruct Hin as [-> | Hin]; [destruct (decide (P b)), (decide (Q b)); (tauto || lia)|].
  specialize (IH Hin). destruct (decide (P a)), (decide (Q a)); try lia. exfalso; auto.
Qed.

Lemma greatest_exists (f : nat -> R) n (P : nat -> Prop) x :
  P x -> (forall y, P y -> (y < n)%nat) -> exists m, P m /\ forall y, P y -> f y <= f m.
Proof.
  revert P x. induction n as [|n IH]; intros P x Px bounded; [specialize (bounded x Px); lia|].
  destruct (classic (exists y, P y /\ y <> n)) as [[y Hy] | only_n].
  - destruct (IH (fun y => P y /\ y <> n) y Hy) as (m & [Pm _] & top).
    { intros z [Pz ?]. specialize (bounded z Pz). lia. }
    destruct (classic (P n /\ f m <= f n)) as [[Pn higher] | lower]; [exists n | exists m];
      (split; [assumption|]); intros z Pz; destruct (Nat.eq_dec z n) as [-> | other].
    + lra.
    + specialize (top z (conj Pz other)). lra.
    + destruct (Rle_dec (f m) (f n)); [tauto | lra].
    + auto.
  - assert (is_n : forall y, P y -> y = n) by (intros y Py; apply NNPP; eauto).
    exists x. split; [assumption|]. intros y Py. rewrite (is_n y Py), (is_n x Px). lra.
Qed.

(** A function that is positive somewhere, and only below n, has a positive maximum. *)
Lemma peak_exists (f : nat -> R) n x :
  0 < f x -> (forall y, 0 < f y -> (y < n)%nat) -> exists m, 0 < f m /\ forall y, f y <= f m.
Proof.
  intros positive bounded.
  destruct (greatest_exists f n (fun y => 0 < f y) x positive bounded) as (m & ? & top).
  exists m. split; [assumption|]. intros y. destruct (Rlt_dec 0 (f y)); [auto | lra].
Qed.
