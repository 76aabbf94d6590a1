(** The checker accepts a certificate for each objective, so its theorem says something of each. The model is

      mdp
      module gambler
        x : [0..2];
        [more] x=0 -> 4/5 : true + 1/5 : (x'=2);
        [stop] x=0 -> (x'=1);
      endmodule
      rewards [more] true : 1; endrewards *)

From SSG Require Import EndToEnd.
Local Open Scope string_scope.
Local Open Scope Q_scope.

Definition int (n : Q) := Literal Int n.
Definition x_is (relation : string) (n : Q) := Apply relation [Name "x"; int n].

Definition greed : program :=
  let x := Build_declaration 3 "x" Int (Some (int 0, int 2)) None in
  let more := Build_written_command 4 "more" (x_is "=" 0) [(Literal Double (4#5), []); (Literal Double (1#5), [("x", int 2)])] in
  let stop := Build_written_command 5 "stop" (x_is "=" 0) [(int 1, [("x", int 1)])] in
  Build_program MDP [] [] [("gambler", (2%nat, Written [x] [more; stop]))] []
                [("", [Build_reward term 7 (Some "more") (Literal Bool 1) (int 1)])] None.

Definition best_of letter bound factor path := Query (Build_heading term letter None false (Some true) bound None factor) path.
Definition asking t := Build_question t [] [] false.
Definition F (goal : term) := Path "F" [goal] "" [].

(** For x = 0, 1 and 2: a value, a move, a rank and a bias. Levels are ranks. *)
Definition claiming (rounded : option positive) (l : list (option Q * nat * Z * Q)) : claim_table :=
  let own i := option_map (fun '(b, move, rank, bias) => Build_claim b b move rank rank bias) (nth_error l i) in
  Build_claim_table [(O, own)] rounded.
Definition plainly (a b c : Q) (move : nat) := [(Some a, move, 1%Z, 0); (Some b, O, 0%Z, 0); (Some c, O, 0%Z, 0)].

Definition by_ (all : list claim_table) : evidence :=
  Build_evidence 3 (fun i => [Z.of_nat i]) (fun s => Z.to_nat (hd 0%Z s)) (fun _ _ => Ok (fun i => (O, i))) all.

Definition exactly (q : Q) := Between (Finite q) (Finite q).
Ltac accept tables := apply (accepted_answers_are_right _ _ (by_ tables)); vm_compute; reflexivity.

Definition reaching := claiming None (plainly 1 1 0 1).

Example a_probability : answers greed (asking (best_of "P" None None (F (x_is "=" 1)))) (exactly 1).
Proof. accept [reaching]. Qed.

Example a_threshold : answers greed (asking (best_of "P" (Some ("<", int 1)) None (F (x_is "=" 1)))) (Truth false).
Proof. accept [reaching]. Qed.

Example a_step_bound : answers greed (asking (best_of "P" None None (Path "F" [x_is "=" 2] "<=" [int 2]))) (exactly (9#25)).
Proof. accept [claiming (Some 25%positive) (plainly (9#25) 0 1 0)]. Qed.

Example a_reward_to_a_goal : answers greed (asking (best_of "R" None None (F (x_is ">" 0)))) (exactly 5).
Proof. accept [claiming None (plainly 5 0 0 0)]. Qed.

Example an_infinite_reward : answers greed (asking (best_of "R" None None (F (x_is "=" 1)))) (Between Infinity Infinity).
Proof. accept [claiming None [(None, O, 1%Z, 0); (Some 0, O, 0%Z, 0); (None, O, 0%Z, 0)]]. Qed.

Example a_total : answers greed (asking (best_of "R" None None (Path "C" [] "" []))) (exactly 5).
Proof. accept [claiming None (plainly 5 0 0 0)]. Qed.

Example a_discount : answers greed (asking (best_of "R" None (Some (Literal Double (9#10))) (Path "C" [] "" []))) (exactly (25#7)).
Proof. accept [claiming None (plainly (25#7) 0 0 0)]. Qed.

Example a_long_run : answers greed (asking (best_of "S" None None (x_is "=" 1))) (exactly 1).
Proof. accept [claiming None [(Some 1, 1%nat, 0%Z, -1); (Some 1, O, 0%Z, 0); (Some 0, O, 0%Z, 0)]]. Qed.

Example a_filter_of_a_nested_operator :
  let sure := best_of "P" (Some (">=", int 1)) None (F (x_is "=" 1)) in
  answers greed (asking (Filter "min" (best_of "P" None None (F sure)) (Literal Bool 1))) (exactly 0).
Proof. accept [reaching; reaching]. Qed.

(** No model has two answers to one question, so a wrong answer is not one. *)
Example a_wrong_answer : ~ answers greed (asking (best_of "P" (Some ("<", int 1)) None (F (x_is "=" 1)))) (Truth true).
Proof.
  intros (m & p & model & asks & _ & _ & wrong). destruct a_threshold as (m' & p' & model' & asks' & _ & _ & right).
  rewrite model in model'. injection model' as <-. rewrite asks in asks'. injection asks' as <-.
  destruct p; [|easy]. simpl in *. now assert (false = true) by tauto.
Qed.
