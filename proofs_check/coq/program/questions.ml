(* What a model's certificate asks and answers, and the verdict on it. *)

open Checker
open Input
open Tokens

let format = "exactssg-model-certificate"
let known = [ "format"; "version"; "property"; "definitions"; "constants"; "normalize"; "rationalize"; "result"; "variables"; "readings"; "states" ]

let shown_value (sort, q) = if sort = Bool then string_of_bool (Zarith.sign q.qnum <> 0) else Rational.to_string (to_rational q)

(* [variables] has their names and types, once those are known. *)
let or_stop variables = function
  | Ok found -> found
  | Refused { kind_of; cause; line; site } ->
      let value (name, sort) z = name ^ "=" ^ shown_value (sort, { qnum = z; qden = Zarith.one }) in
      let state = match site with Some s -> "state (" ^ String.concat "," (List.map2 value variables s) ^ "): " | None -> "" in
      stop kind_of "%s%s%s" (if line > 0 then Printf.sprintf "line %d: " line else "") state cause

let variables_of model = List.map (fun (name, (_, sort)) -> (name, sort)) model.names_of.slots

let constant_of written =
  match String.lowercase_ascii written with
  | "true" -> (Bool, of_int 1)
  | "false" -> (Bool, of_int 0)
  | _ -> (Double, rational written)

(* Also its text, as it was read. *)
let statement read json =
  let c = cursor_on (text json) in
  let found = closed_by c "" (fun () -> let found = read c in ignore (accept c ";"); found) in
  (found, written c)

let definition c =
  if Terms.is_quoted c then uncovered "a property that uses another by name"
  else if List.mem (word c) Terms.definition_words then Terms.definition c In_property
  else surprise c "const, formula or label"

let answer_of json =
  let bound json = match text json with "inf" -> Infinity | "-inf" -> Minus_infinity | other -> Finite (rational other) in
  match json with
  | `Bool b -> Truth b
  | `List [ least; most ] -> Between (bound least, bound most)
  | _ -> malformed "expected true, false, or a lower and an upper bound"

let shown_bound = function Infinity -> "inf" | Minus_infinity -> "-inf" | Finite q -> shown_value (Double, q)

let shown_answer = function
  | Truth b -> string_of_bool b
  | Between (least, most) when shown_bound least = shown_bound most -> shown_bound least
  | Between (least, most) -> Printf.sprintf "in [%s, %s]" (shown_bound least) (shown_bound most)

let verdict model_path path document : string * (string * Yojson.Basic.t) list =
  let program = Programs.read model_path and in_certificate read = within path read in
  let version, (asked, property), definitions, constants, normalize, answer =
    in_certificate (fun () ->
        List.iter (fun (key, _) -> if not (List.mem key known) then malformed "unknown field %S" key) document;
        if optional flag "rationalize" document = Some true then uncovered "rationalized decimals";
        let given json = constant_of (match json with `Bool b -> string_of_bool b | _ -> text json) in
        let version = version_of format 3 document in
        ( version,
          field (statement (fun c -> Terms.expression c In_property)) "property" document,
          field (fun json -> List.map (statement definition) (items json)) "definitions" document,
          field (fun json -> List.map (fun (name, value) -> (name, given value)) (fields json)) "constants" document,
          field flag "normalize" document,
          field answer_of "result" document ))
  in
  let question = { asked; own_definitions = List.map fst definitions; constants; normalize } in
  let model = within model_path (fun () -> or_stop [] (model_of program question)) in
  let variables = variables_of model in
  let evidence =
    in_certificate (fun () ->
        ignore (within "\"property\"" (fun () -> or_stop variables (property_of model question)));
        if field (fun json -> List.map text (items json)) "variables" document <> List.map fst variables then
          malformed "its variables are not the model's: %s" (String.concat ", " (List.map fst variables));
        Evidence.read version (List.map snd variables) document)
  in
  within model_path (fun () -> or_stop variables (check program question evidence answer));
  let premises =
    List.map (fun (name, value) -> name ^ "=" ^ shown_value value) constants
    @ List.map snd definitions @ if normalize then [ "distributions rescaled to sum to 1" ] else []
  in
  let texts all = `List (List.map (fun own -> `String own) all) in
  ( Printf.sprintf "%s is %s%s. The verified checker derived every state from the text (%d)" property (shown_answer answer)
      (if premises = [] then "" else ", with " ^ String.concat "; " premises) evidence.listed,
    [ ("judged", texts [ "result"; "states" ]); ("property", `String property); ("definitions", texts (List.map snd definitions));
      ("constants", `Assoc (List.map (fun (name, value) -> (name, `String (shown_value value))) constants));
      ("result", match answer with Truth b -> `Bool b | Between (least, most) -> texts [ shown_bound least; shown_bound most ]);
      ("states_checked", `Int evidence.listed) ] )
