(* Files, numbers, JSON, and how reading fails. *)

(* The extracted code has a module Z of its own. *)
module Zarith = Z
module Rational = Q

open Checker

exception Stop of fault * string

let stop kind format = Printf.ksprintf (fun cause -> raise (Stop (kind, cause))) format
let malformed format = stop Malformed format
let uncovered format = stop Uncovered format

let located place work = try work () with Stop (kind, cause) -> stop kind "%s: %s" (place ()) cause
let within place = located (fun () -> place)

let read_file path =
  let text =
    try
      let file = open_in_bin path and all = Buffer.create 65536 in
      (try while true do Buffer.add_channel all file 65536 done with End_of_file -> close_in file);
      Buffer.contents all
    with Sys_error cause -> malformed "cannot read it (%s)" cause
  in
  let begins prefix = String.starts_with ~prefix text in
  if List.exists begins [ "\x1f\x8b"; "BZh"; "\xfd7zXZ" ] || String.contains text '\000' then
    uncovered "a file that is packed, compact or not UTF-8; 'exactssg certify --verified' reads those";
  if begins "\xef\xbb\xbf" then String.sub text 3 (String.length text - 3) else text

(* Numbers *)

let is_digit c = '0' <= c && c <= '9'
let of_int n = { qnum = Zarith.of_int n; qden = Zarith.one }
let of_rational (q : Rational.t) = { qnum = q.num; qden = q.den }
let to_rational q = Rational.make q.qnum q.qden

let split_at separator text =
  match String.index_opt text separator with
  | Some at -> (String.sub text 0 at, Some (String.sub text (at + 1) (String.length text - at - 1)))
  | None -> (text, None)

(* As in 2/7, -0.1, .5 and 1e-3. *)
let rational written =
  let bad () = malformed "%S is not a number" written in
  let signed text =
    if text <> "" && (text.[0] = '-' || text.[0] = '+') then (text.[0] = '-', String.sub text 1 (String.length text - 1))
    else (false, text)
  in
  let whole (is_negative, digits) =
    if digits = "" || not (String.for_all is_digit digits) then bad ()
    else if is_negative then Zarith.neg (Zarith.of_string_base 10 digits)
    else Zarith.of_string_base 10 digits
  in
  let decimal text =
    let mantissa, exponent = split_at 'e' (String.lowercase_ascii (String.trim text)) in
    let is_negative, unsigned = signed mantissa in
    let before, after = split_at '.' unsigned in
    let after = Option.value after ~default:"" and exponent = whole (signed (Option.value exponent ~default:"0")) in
    if Zarith.(gt (abs exponent) (of_int 10_000)) then malformed "the exponent of %S is over the limit of 10,000" written;
    let digits = whole (is_negative, before ^ after) and shift = Zarith.to_int exponent - String.length after in
    let scale = Zarith.pow (Zarith.of_int 10) (abs shift) in
    if shift >= 0 then Rational.of_bigint (Zarith.mul digits scale) else Rational.make digits scale
  in
  match split_at '/' written with
  | text, None -> of_rational (decimal text)
  | above, Some below ->
      let divisor = decimal below in
      if Rational.sign divisor = 0 then bad () else of_rational (Rational.div (decimal above) divisor)

(* JSON, with each number as it was written *)

type json = Yojson.Raw.t

let parse_json text : json =
  try Yojson.Raw.from_string text with
  | Yojson.Json_error cause -> malformed "this is not JSON (%s)" (String.escaped (String.map (function '\n' -> ' ' | c -> c) cause))
  | Yojson.End_of_input -> malformed "it is empty"

let text : json -> string = function
  | `Stringlit quoted when not (String.contains quoted '\\') -> String.sub quoted 1 (String.length quoted - 2)
  | `Stringlit quoted -> Yojson.Basic.Util.to_string (Yojson.Basic.from_string quoted)
  | `Intlit digits | `Floatlit digits -> digits
  | _ -> malformed "expected text or a number"

let number json = rational (text json)
let items : json -> json list = function `List all -> all | _ -> malformed "expected a list"
let flag : json -> bool = function `Bool b -> b | _ -> malformed "expected true or false"

let integer json =
  let q = number json in
  if Zarith.(equal q.qden one) then q.qnum else malformed "expected an integer"

let natural json =
  let z = integer json in
  if Zarith.sign z >= 0 && Zarith.numbits z <= 60 then Zarith.to_int z else malformed "expected an integer from 0 to 2^60"

let fields : json -> (string * json) list = function
  | `Assoc all ->
      let seen = Hashtbl.create 8 in
      List.iter (fun (key, _) -> if Hashtbl.mem seen key then malformed "%S is there twice" key else Hashtbl.add seen key ()) all;
      all
  | _ -> malformed "expected an object"

(* Where the keys are ours and not a user's names, their case is free. *)
let keywords json = fields (`Assoc (List.map (fun (key, own) -> (String.lowercase_ascii (String.trim key), own)) (fields json)))

let optional read key all = Option.map (fun json -> located (fun () -> "\"" ^ key ^ "\"") (fun () -> read json)) (List.assoc_opt key all)
let field read key all = match optional read key all with Some found -> found | None -> malformed "%S is missing" key

let version_of format latest all =
  if Option.value (optional text "format" all) ~default:format <> format then malformed "its format is not %s" format;
  let version = Option.value (optional natural "version" all) ~default:1 in
  if version < 1 || version > latest then uncovered "version %d of %s" version format else version
