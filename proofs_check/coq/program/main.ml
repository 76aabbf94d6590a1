open Checker
open Input

let usage =
  "usage: exactssg-verified MODEL CERTIFICATE.json [--json]\n\
  \       exactssg-verified GAME.json SOLUTION.json [--json]\n\
  \       exactssg-verified --choices MODEL [N=3 ...] [--normalize]\n\
   Exit status: 0 accepted; 2 bad input, or not covered; 3 not proved. It never refutes: 'exactssg certify' does."

let judge subject path as_json =
  let document = within path (fun () -> keywords (parse_json (read_file path))) in
  let reason, about = (if List.mem_assoc "states" document then Questions.verdict else Solutions.verdict) subject path document in
  let part title key =
    match List.assoc_opt key about with
    | Some (`List (_ :: _ as all)) -> title ^ String.concat ", " (List.map (fun own -> String.escaped (Yojson.Basic.Util.to_string own)) all) ^ "."
    | _ -> ""
  in
  if as_json then print_endline (Yojson.Basic.to_string (`Assoc (("valid", `Bool true) :: ("reason", `String reason) :: about)))
  else
    Printf.printf "certified: %s\n%s%s\n%!" (String.map (fun c -> if c < ' ' then '?' else c) reason) (part "Judged: " "judged")
      (part " Not judged: " "not_judged")

let constant written =
  match split_at '=' written with
  | name, Some value -> (name, Questions.constant_of value)
  | _ -> malformed "expected a constant, as in N=3, and not %S" written

let () =
  (* What is read stays alive, so collecting often is time lost. *)
  Gc.set { (Gc.get ()) with space_overhead = 200; minor_heap_size = 1 lsl 20 };
  let fail status prefix cause = prerr_endline (prefix ^ ": " ^ cause); exit status in
  let flags, arguments = List.partition (String.starts_with ~prefix:"-") (List.tl (Array.to_list Sys.argv)) in
  try
    match (List.sort compare flags, arguments) with
    | ([] | [ "--json" ]), [ subject; path ] -> judge subject path (flags <> [])
    | ([ "--choices" ] | [ "--choices"; "--normalize" ]), path :: given ->
        Choices.print path (List.map constant given) (List.mem "--normalize" flags); flush stdout
    | [ "--rows" ], [] -> Rows.answer_all ()
    | _ -> prerr_endline usage; exit 2
  with
  | Stop (Malformed, cause) -> fail 2 "error" cause
  | Stop (Uncovered, cause) -> fail 2 "not covered" cause
  | Stop (Unproved, cause) -> fail 3 "not proved" cause
  | Stack_overflow -> fail 3 "not proved" "a list is too long, or an expression too deep, for the stack; raise it with ulimit -s"
  | fault -> fail 3 "not proved" (Printexc.to_string fault)
