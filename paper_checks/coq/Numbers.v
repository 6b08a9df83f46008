(* Real numbers: inequalities, series, and functions of one variable. *)
From Coq Require Export Reals Lra Lia.
From Scalcg Require Export Statements.

(** * Inequalities *)

(* Proves 0 < e or 0 <= e, where e is made by + * / from numbers that are known to be so. *)
Ltac positive := solve
  [ assumption | apply Rle_0_sqr | apply pow2_ge_0 | apply dot_nonnegative | apply sqrt_pos | lra
  | apply Rmult_lt_0_compat; positive | apply Rmult_le_pos; positive
  | apply Rinv_0_lt_compat; positive | apply Rlt_le, Rinv_0_lt_compat; positive
  | apply pow_lt; positive | apply pow_le; positive
  | apply Rplus_lt_0_compat; positive | apply Rplus_le_le_0_compat; positive ].

(* From H : a <= b, note that c a <= c b. With such products noted, `lra` can do the rest. *)
Tactic Notation "multiply" constr(H) "by" constr(c) :=
  let sign := fresh in
  assert (sign : 0 <= c) by positive; pose proof (Rmult_le_compat_l c _ _ sign H); clear sign.
Tactic Notation "note" constr(fact) := assert fact by positive.

Lemma div_le a b c : 0 < b -> a <= c * b -> a / b <= c.
Proof. intros. apply Rmult_le_reg_r with b; [lra |]. now replace (a / b * b) with a by (field; lra). Qed.

Lemma le_div a b c : 0 < b -> c * b <= a -> c <= a / b.
Proof. intros. apply Rmult_le_reg_r with b; [lra |]. now replace (a / b * b) with a by (field; lra). Qed.

Lemma le_of_squares a b : 0 <= b -> a * a <= b * b -> a <= b.
Proof. nra. Qed.

Lemma le_of_nearly a b K : (forall e, 0 < e < 1 / 2 -> a <= b + K * e) -> a <= b.
Proof.
  intros nearly. apply Rnot_lt_le. intros gap. pose proof (Rle_abs K). pose proof (Rabs_pos K).
  set (e := (a - b) / (Rabs K + 4 * (a - b))).
  assert (0 < e) by positive.
  assert (e * (Rabs K + 4 * (a - b)) = a - b) by (unfold e; field; lra).
  assert (a <= b + K * e) by (apply nearly; nra). nra.
Qed.

Lemma some_integer_above a : exists n, a < INR n.
Proof.
  exists (Z.to_nat (up a)). rewrite INR_IZR_INZ.
  apply Rlt_le_trans with (IZR (up a)); [apply archimed | apply IZR_le; lia].
Qed.

Lemma ln_difference a b : 0 < a -> 0 < b -> ln b - ln a <= b / a - 1.
Proof.
  intros. pose proof (exp_ineq1_le (ln b + - ln a)) as tangent.
  rewrite exp_plus, exp_Ropp, !exp_ln in tangent; lra.
Qed.

(** * Sequences and series *)

Lemma eventually_small a e : tends_to_0 a -> 0 < e -> exists N, forall k, (N <= k)%nat -> a k < e.
Proof.
  intros limit He. destruct (limit e He) as [N small]. exists N. intros k Hk.
  destruct (Rabs_def2 _ _ (small k Hk)). lra.
Qed.

Lemma terms_tend_to_0 a : has_finite_sum a -> tends_to_0 a.
Proof.
  intros [total limit] e He. destruct (limit (e / 2)) as [N near]; [lra |].
  exists (S N). intros [| k] Hk; [lia |].
  destruct (Rabs_def2 _ _ (near k ltac:(lia))), (Rabs_def2 _ _ (near (S k) ltac:(lia))).
  simpl in *. apply Rabs_def1; lra.
Qed.

Lemma finite_sum_of_falls a height floor :
  (forall k, 0 <= a k <= height k - height (S k)) -> (forall k, floor <= height k) ->
  has_finite_sum a.
Proof.
  intros falls above.
  assert (telescope : forall n, sum_f_R0 a n <= height O - height (S n)).
  { induction n; simpl; [apply falls | destruct (falls (S n)); lra]. }
  destruct (growing_cv (sum_f_R0 a)) as [total limit]; [| | now exists total].
  - intro n. simpl. destruct (falls (S n)). lra.
  - exists (height O - floor). intros ? [n ->]. specialize (telescope n). specialize (above (S n)). lra.
Qed.

Lemma partial_sums_bounded a : (forall k, 0 <= a k) -> has_finite_sum a ->
  exists total, forall n, sum_f_R0 a n <= total.
Proof. intros sign [total limit]. exists total. intro n. now apply sum_incr. Qed.

Lemma finite_sum_by_comparison a b K : 0 < K -> (forall k, 0 <= a k <= K * b k) ->
  has_finite_sum b -> has_finite_sum a.
Proof.
  intros HK below finite. destruct (partial_sums_bounded b) as [total bound]; trivial.
  { intro k. destruct (below k). nra. }
  apply finite_sum_of_falls with (fun k => K * (b k - sum_f_R0 b k)) (- K * total); intro k.
  - destruct (below k). simpl. destruct k; simpl; lra.
  - destruct (below k). multiply (bound k) by K. lra.
Qed.

(* The harmonic series diverges, so t cannot grow by at most K a step if 1 / t has a finite sum. *)
Lemma no_linear_growth t K : 0 < K -> (forall k, 0 < t k) -> (forall k, t (S k) <= t k + K) ->
  ~ has_finite_sum (fun k => / t k).
Proof.
  intros HK sign growth finite. set (line k := t O + INR k * K).
  assert (rises : forall k, line (S k) = line k + K) by (intro; unfold line; rewrite S_INR; ring).
  assert (below : forall k, t k <= line k).
  { induction k; [unfold line; simpl | rewrite rises; specialize (growth k)]; lra. }
  assert (term : forall k, ln (line (S k)) - ln (line k) <= K * / t k).
  { intro k. specialize (below k). specialize (sign k). rewrite rises.
    eapply Rle_trans; [apply ln_difference; lra |].
    replace ((line k + K) / line k - 1) with (K * / line k) by (field; lra).
    multiply (Rinv_le_contravar _ _ sign below) by K. lra. }
  assert (sums : forall n, ln (line (S n)) - ln (line O) <= K * sum_f_R0 (fun k => / t k) n).
  { induction n; simpl; [apply term | specialize (term (S n)); lra]. }
  apply partial_sums_bounded in finite as [total bound]; [| intro k; specialize (sign k); positive].
  destruct (some_integer_above (exp (K * total + ln (line O)) / K)) as [n large].
  assert (beyond : exp (K * total + ln (line O)) < line (S n)).
  { rewrite rises. unfold line at 2. specialize (sign O). apply Rlt_le in large.
    apply (Rmult_le_compat_r K) in large; [| lra]. unfold Rdiv in large.
    rewrite Rmult_assoc, Rinv_l in large; lra. }
  apply ln_increasing in beyond; [| apply exp_pos]. rewrite ln_exp in beyond.
  specialize (sums n). multiply (bound n) by K. lra.
Qed.

(** * Functions of one variable *)

Definition has_derivative p p' := forall t, derivable_pt_lim p t (p' t).

Lemma plus_parabola p p' a b : has_derivative p p' ->
  has_derivative (fun t => p t + (a * t + b * (t * t))) (fun t => p' t + (a * 1 + b * (1 * t + t * 1))).
Proof.
  intros D t. pose proof (derivable_pt_lim_id t) as id'.
  apply (derivable_pt_lim_plus p); [apply D |].
  apply (derivable_pt_lim_plus (fun t => a * t)); [now apply (derivable_pt_lim_scal id) |].
  now apply (derivable_pt_lim_scal (fun t => t * t)), (derivable_pt_lim_mult id id).
Qed.

Lemma continuous p p' t : has_derivative p p' -> continuity_pt p t.
Proof. intros D. apply derivable_continuous_pt. exists (p' t). apply D. Qed.

Lemma stays_below p p' t top : has_derivative p p' -> p t < top ->
  exists room, 0 < room /\ forall h, - room < h < room -> p (t + h) < top.
Proof.
  intros D below. destruct (continuous p p' t D (top - p t)) as [room [Hroom near]]; [lra |].
  exists room. split; [lra |]. intros h Hh.
  destruct (Req_dec h 0) as [-> | moved]; [now rewrite Rplus_0_r |].
  enough (close : Rabs (p (t + h) - p t) < top - p t) by (apply Rabs_def2 in close; lra).
  apply near. repeat split; [lra | apply Rabs_def1; lra].
Qed.

(* A small move against the derivative goes down. *)
Lemma goes_down p p' t far : has_derivative p p' -> p' t * far < 0 ->
  exists e, 0 < e < 1 /\ p (t + e * far) < p t.
Proof.
  intros D against. assert (far <> 0 /\ p' t <> 0) as [far0 slope0] by (split; nra).
  destruct (D t (Rabs (p' t))) as [[room Hroom] near]; [now apply Rabs_pos_lt |]. simpl in near.
  pose proof (Rabs_pos_lt far far0). set (e := room / (room + Rabs far)). note (0 < e).
  assert (e * (room + Rabs far) = room) by (unfold e; field; lra).
  exists e. split; [nra |].
  lapply (near (e * far)); [clear near; intro near | nra].
  lapply near; [clear near; intro near | rewrite Rabs_mult, (Rabs_pos_eq e); nra].
  set (quotient := (p (t + e * far) - p t) / (e * far)) in near.
  assert (p (t + e * far) - p t = e * (quotient * far)) by (unfold quotient; field; lra).
  enough (quotient * far < 0) by nra.
  apply Rabs_def2 in near. revert near. clearbody quotient. clear - against.
  unfold Rabs. destruct (Rcase_abs (p' t)); nra.
Qed.

(* At the lowest point of [a, b], the derivative does not point down towards either end. *)
Lemma lowest_point p p' a b : has_derivative p p' -> a <= b ->
  exists t, a <= t <= b /\ p t <= p a /\ p t <= p b /\ 0 <= p' t * (a - t) /\ 0 <= p' t * (b - t).
Proof.
  intros D ab. destruct (continuity_ab_min p a b ab) as [t [lowest Ht]].
  { intros. now apply continuous with p'. }
  assert (no_way_down : forall c, a <= c <= b -> 0 <= p' t * (c - t)).
  { intros c Hc. apply Rnot_lt_le. intros down.
    destruct (goes_down p p' t _ D down) as [e [He lower]].
    apply (Rlt_not_le _ _ lower), lowest. nra. }
  exists t. repeat split; try apply lowest; try apply no_way_down; lra.
Qed.

(* The mean value inequality of second order, from above and from below. *)
Lemma taylor_on_a_line p p' least most : has_derivative p p' ->
  (forall t, 0 < t < 1 -> least * t <= p' t - p' 0 <= most * t) ->
  least <= 2 * (p 1 - p 0 - p' 0) <= most.
Proof.
  intros D between. set (c := p 1 - p 0 - p' 0).
  destruct (MVT_cor2 _ _ 0 1 Rlt_0_1 (fun t _ => plus_parabola p p' (- p' 0) (- c) D t))
    as [t [mean Ht]].
  assert (p' t - p' 0 = 2 * c * t) by (unfold c in *; lra).
  specialize (between t Ht). clearbody c. clear mean. nra.
Qed.

(* A bound on the rise over all short pieces of [0, 1] bounds the rise over the whole. *)
Lemma rise_by_pieces (p : R -> R) K short : 0 < short ->
  (forall t h, 0 <= t -> 0 < h < short -> t + h <= 1 -> p (t + h) - p t <= K * h) -> p 1 - p 0 <= K.
Proof.
  intros Hshort piece. destruct (some_integer_above (/ short)) as [n many].
  note (0 < / short). set (h := / INR n). assert (whole : INR n * h = 1) by (unfold h; field; lra).
  assert (Hh : 0 < h < short).
  { split; [positive |]. assert (short * / short = 1) by (field; lra). nra. }
  assert (pieces : forall m, (m <= n)%nat -> p (INR m * h) - p 0 <= K * (INR m * h)).
  { induction m as [| m IH]; intros Hm; [simpl; rewrite Rmult_0_l; lra |].
    specialize (IH ltac:(lia)). apply le_INR in Hm. rewrite S_INR in *. pose proof (pos_INR m).
    replace ((INR m + 1) * h) with (INR m * h + h) by ring.
    assert (p (INR m * h + h) - p (INR m * h) <= K * h) by (apply piece; nra). lra. }
  specialize (pieces n (le_n n)). rewrite whole in pieces. lra.
Qed.
