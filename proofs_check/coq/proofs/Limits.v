(** Suprema, limits, and what holds of all large numbers. *)

From SSG Require Export Play Step.

Lemma below_refl a : a <== a.
Proof. destruct a; simpl; trivial; lra. Qed.

Lemma below_then a b c : a <== b -> b <== c -> a <== c.
Proof. destruct a, b, c; simpl; try tauto; lra. Qed.

Lemma from_one_below a b : a <== b -> from_one b <== from_one a.
Proof. destruct a, b; simpl; try tauto; lra. Qed.

Lemma below_by_reals a b : (forall r, Finite r <== a -> forall e, 0 < e -> Finite (r - e) <== b) -> a <== b.
Proof.
  intros all. destruct a as [|a|], b as [|b|]; simpl in *; trivial.
  - apply (all a (Rle_refl _) 1), Rlt_0_1.
  - apply le_epsilon. intros e ?%(all a (Rle_refl _)). lra.
  - apply (all 0 I 1), Rlt_0_1.
  - specialize (all (b + 2) I 1 Rlt_0_1). lra.
Qed.

Section Bounds.
  Context {I : Type} (among : I -> Prop) (f : I -> extended R).

  Lemma sup_least b : (forall i, among i -> f i <== b) -> sup among f <== b.
  Proof. intros all. unfold sup. destruct (supremum_exists _) as [s spec]. apply spec. intros a (i & ? & ->). auto. Qed.

  Lemma sup_above i a : among i -> a <== f i -> a <== sup among f.
  Proof.
    intros ? below. apply (below_then _ _ _ below). unfold sup. destruct (supremum_exists _) as [s spec].
    apply (spec s); eauto using below_refl.
  Qed.
End Bounds.

Lemma inf_greatest {I} (among : I -> Prop) f b : (forall i, among i -> b <== f i) -> b <== inf among f.
Proof. intros all. apply sup_above with b; auto using below_refl. Qed.

Lemma inf_below {I} (among : I -> Prop) f i a : among i -> f i <== a -> inf among f <== a.
Proof. intros. apply sup_least. eauto using below_then. Qed.

(** * Sequences *)

Lemma ultimately_both (P Q : nat -> Prop) : ultimately P -> ultimately Q -> ultimately (fun k => P k /\ Q k).
Proof. intros [a p] [b q]. exists (a + b)%nat. split; [apply p | apply q]; lia. Qed.

Lemma ultimately_so (P Q : nat -> Prop) : ultimately P -> (forall k, P k -> Q k) -> ultimately Q.
Proof. intros [a p] ?. exists a. auto. Qed.

Lemma ultimately_each {A} (P : A -> nat -> Prop) l :
  (forall a, In a l -> ultimately (P a)) -> ultimately (fun k => forall a, In a l -> P a k).
Proof.
  induction l as [|a l IH]; intros each; [now exists O|]. simpl in each.
  eapply ultimately_so; [apply (ultimately_both (P a)); [|apply IH]; auto|]. intros k [? ?] b [<- | ?]; auto.
Qed.

Lemma ultimately_beyond r d : 0 < d -> ultimately (fun k => r <= INR k * d).
Proof.
  intros positive. destruct (archimed (r / d)) as [? _]. exists (Z.to_nat (up (r / d))). intros k ?.
  assert (IZR (up (r / d)) <= INR k) by (rewrite INR_IZR_INZ; apply IZR_le; lia).
  replace r with (r / d * d) by (field; lra). nra.
Qed.

Lemma ultimately_small d L e : 0 <= d < 1 -> 0 < L -> 0 < e -> ultimately (fun k => d ^ k * L <= e).
Proof.
  intros ? ? ?. destruct (pow_lt_1_zero d) with (y := e / L) as [n small];
    [rewrite Rabs_pos_eq; lra | now apply Rdiv_lt_0_compat |].
  exists n. intros k ?%small. pose proof (Rle_abs (d ^ k)). replace e with (e / L * L) by (field; lra). nra.
Qed.

(** In the limit, the sequence is at least b. *)
Definition attains (u : nat -> R) (b : R) : Prop := forall e, 0 < e -> ultimately (fun k => b - e <= u k).

Lemma attains_so u v a b : attains u a -> (forall k, u k - a <= v k - b) -> attains v b.
Proof. intros limit each e ?%limit. eapply ultimately_so; [eassumption|]. intros k. specialize (each k). lra. Qed.

Lemma liminf_above u b : attains (fun k => 1 * u k) (1 * b) -> Finite b <== liminf u.
Proof.
  intros limit. apply below_by_reals. intros r below e ?%limit. apply sup_above with (r - e); [|apply below_refl].
  eapply ultimately_so; [eassumption|]. simpl in *. intros. lra.
Qed.

Lemma liminf_below u b : attains (fun k => -1 * u k) (-1 * b) -> liminf u <== Finite b.
Proof.
  intros limit. apply sup_least. intros r often. apply le_epsilon. intros e close%limit.
  destruct (ultimately_both _ _ often close) as [k both]. specialize (both k (le_n _)). lra.
Qed.

(** * Large numbers *)

Definition large (P : R -> Prop) : Prop := exists least, forall K, least <= K -> P K.

Lemma large_both (P Q : R -> Prop) : large P -> large Q -> large (fun K => P K /\ Q K).
Proof.
  intros [a p] [b q]. exists (Rmax a b). pose proof (Rmax_l a b). pose proof (Rmax_r a b).
  split; [apply p | apply q]; lra.
Qed.

Lemma large_so (P Q : R -> Prop) : large P -> (forall K, 0 < K -> P K -> Q K) -> large Q.
Proof.
  intros p ?. destruct (large_both P (Rle 1) p) as [a both]; [now exists 1|].
  exists a. intros K [? ?]%both. apply H; [lra | assumption].
Qed.

Lemma large_one P : large P -> exists K, 0 < K /\ P K.
Proof. intros p. destruct (large_so P (fun K => 0 < K /\ P K) p) as [a all]; eauto using Rle_refl. Qed.

Lemma large_times r d : 0 < d -> large (fun K => r <= K * d).
Proof. intros ?. exists (r / d). intros K ?. replace r with (r / d * d) by (field; lra). nra. Qed.

Lemma large_if (A : Prop) P : (A -> large P) -> large (fun K => A -> P K).
Proof. intros given. destruct (classic A) as [[a ?]%given | ?]; [exists a | exists 0]; intros; auto; tauto. Qed.

Lemma large_each {A} (l : list A) (among : A -> Prop) (P : A -> R -> Prop) :
  (forall a, among a -> In a l) -> (forall a, among a -> large (P a)) -> large (fun K => forall a, among a -> P a K).
Proof.
  intros listed each. apply (large_so (fun K => forall a, In a l -> among a -> P a K)); [clear listed | auto].
  induction l as [|a l IH]; [now exists 0|].
  eapply large_so; [apply (large_both _ _ (large_if _ _ (each a)) IH)|]. intros K _ [? ?] b [<- | ?]; auto.
Qed.

(** * Means *)

Section Means.
  Context {X : Type}.
  Implicit Types (v w : X -> R) (c : list (Q * X)).

  Lemma mean_plus v w c : mean (fun y => v y + w y) c = mean v c + mean w c.
  Proof. induction c as [|[p y] c IH]; simpl; [|rewrite IH]; lra. Qed.

  Lemma mean_times a v c : mean (fun y => a * v y) c = a * mean v c.
  Proof. induction c as [|[p y] c IH]; simpl; [|rewrite IH]; lra. Qed.

  Lemma mean_at_least b v c : distribution c -> (forall p y, In (p, y) c -> b <= v y) -> b <= mean v c.
  Proof. intros dist ?. rewrite <- (mean_constant b c dist). now apply mean_le. Qed.

  Lemma mean_has v c p y :
    distribution c -> (forall q z, In (q, z) c -> 0 <= v z) -> In (p, y) c -> Q2R p * v y <= mean v c.
  Proof.
    intros [positive _] each. enough (0 <= mean v c /\ (In (p, y) c -> Q2R p * v y <= mean v c)) by tauto.
    induction c as [|[q z] c IH]; simpl in *; [split; [lra | easy]|].
    assert (0 < Q2R q) by eauto. assert (0 <= v z) by eauto. destruct IH as [? IH]; eauto.
    split; [nra|]. intros [[= -> ->] | ?%IH]; nra.
  Qed.
End Means.
