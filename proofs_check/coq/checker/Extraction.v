(** The checker as OCaml. Integers become Zarith's. Only vertices, steps and positions in lists are machine integers. *)

From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlNatInt ExtrOcamlZBigInt ExtrOcamlNativeString.
From SSG Require Import Judge.

Extract Constant Z.gcd => "Big_int_Z.gcd_big_int".
Extract Inlined Constant nth_error => "List.nth_opt".
Extract Constant remembered => "fun n f -> let known = Array.init n f in fun i -> if i < n then known.(i) else f i".

Definition flaw_among (n : nat) (vertices : nat -> vertex) := flawed_vertex {| size := n; table := vertices |}.

Extraction "checker.ml" flaw_among check.
