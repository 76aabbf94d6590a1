(* Games that Python hands over. It reads certificates until its input ends, and answers each with "holds" or "flaw VERTEX".

   A certificate is integers in hexadecimal, between white space:

     certificate = count of numbers, (numerator, denominator)..., count of vertices, vertex...
     vertex      = lower, upper, move, rank, then 0 and a payoff, or 1 (MAX) or 2 (MIN) and its choices
     choices     = count, (count of outcomes, (probability, successor)...)...

   Bounds, payoffs and probabilities are positions among the numbers. *)

open Checker
module Zarith = Input.Zarith

let word = Buffer.create 64
let is_space c = c = ' ' || c = '\n' || c = '\r' || c = '\t'

let rec next_visible () =
  let c = input_char stdin in
  if is_space c then next_visible () else c

let integer_from first =
  let rec extend c = if not (is_space c) then (Buffer.add_char word c; extend (input_char stdin)) in
  Buffer.clear word;
  extend first;
  Zarith.of_string_base 16 (Buffer.contents word)

let integer () = integer_from (next_visible ())

let natural z = if Zarith.sign z < 0 then failwith "a negative count or position" else Zarith.to_int z
let count () = natural (integer ())

(* Unlike List.init, Array.init promises to go from left to right. *)
let several read = Array.to_list (Array.init (count ()) (fun _ -> read ()))

let rational _ =
  let qnum = integer () in
  let qden = integer () in
  if Zarith.sign qden <= 0 then failwith "a denominator that is not positive";
  { qnum; qden }

let row numbers size _ =
  let number () = numbers.(count ()) in
  let outcome () =
    let probability = number () in
    let successor = count () in
    if successor >= size then failwith "a successor that is no vertex";
    (probability, successor)
  in
  let lower = number () in
  let upper = number () in
  let move = integer () in
  let rank = integer () in
  let vertex =
    match count () with
    | 0 -> Sink (number ())
    | 1 -> Play (MAX, several (fun () -> several outcome))
    | 2 -> Play (MIN, several (fun () -> several outcome))
    | _ -> failwith "an unknown kind of vertex"
  in
  (vertex, { lower; upper; move; rank })

let answer first =
  let numbers = Array.init (natural (integer_from first)) rational in
  let size = count () in
  let rows = Array.init size (row numbers size) in
  match flaw_among size (fun x -> fst rows.(x)) (fun x -> snd rows.(x)) with
  | None -> print_endline "holds"
  | Some x -> print_endline ("flaw " ^ string_of_int x)

let rec answer_all () =
  match next_visible () with
  | exception End_of_file -> ()
  | first ->
      (try answer first with
      | End_of_file -> Input.malformed "the rows break off"
      | Failure cause | Invalid_argument cause -> Input.malformed "%s" cause);
      answer_all ()
