(* What holds of downhill Wolfe steps, along any directions. *)
From Scalcg Require Export Function Updates.
Set Default Proof Using "All".  (* A lemma takes every hypothesis of its section above it. *)

Section Steps.
Context {run : Run}.

Definition zoutendijk_term k := (g k · d k) ^ 2 / ‖d k‖ ^ 2.

(** * One step *)

Section OneStep.
Context {k : nat} (step : wolfe_step k) (down : downhill k).

Lemma s_is_alpha_d : s k = alpha k ⊙ d k.
Proof using step. destruct step as (_ & _ & moves & _). unfold s. rewrite moves. same_vector. Qed.

Lemma alpha_is_positive : 0 < alpha k.
Proof using step. apply step. Qed.

Lemma d_is_not_null : 0 < d k · d k.
Proof using down. apply (not_null (g k)), Rlt_not_eq, down. Qed.

Lemma f_falls_by_21 : sigma1 * alpha k * - g k · d k <= f (x k) - f (x (S k)).
Proof using step. destruct step as (_ & _ & _ & test & _). rewrite test_21 in test. lra. Qed.

Lemma slope_rises_by_22 : (1 - sigma2) * - g k · d k <= y k · d k.
Proof using step. destruct step as (_ & _ & _ & _ & test). rewrite test_22 in test. unfold y. expand. lra. Qed.

Lemma f_falls : f (x (S k)) < f (x k).
Proof.
  pose proof f_falls_by_21. pose proof alpha_is_positive. destruct sigmas. unfold downhill in down.
  note (0 < sigma1 * alpha k * - g k · d k). lra.
Qed.

Lemma pair_is_curved : 0 < y k · s k.
Proof.
  pose proof slope_rises_by_22. pose proof alpha_is_positive. destruct sigmas. unfold downhill in down.
  note (0 < (1 - sigma2) * - g k · d k). rewrite s_is_alpha_d, dot_homogeneous_r. positive.
Qed.

Lemma s_is_not_null : 0 < s k · s k.
Proof. apply (not_null (y k)), Rgt_not_eq, pair_is_curved. Qed.

Lemma theta_is_positive theta : either_scaling theta -> 0 < theta k.
Proof.
  pose proof pair_is_curved. pose proof s_is_not_null. intros [-> | ->].
  - rewrite spectral_is_5; positive.
  - exact (anticipative_is_positive k d_is_not_null down f_falls).
Qed.

Lemma step_is_long L : 0 < L -> ‖y k‖ <= L * ‖s k‖ ->
  (1 - sigma2) / L * - g k · d k / ‖d k‖ ^ 2 <= alpha k.
Proof.
  intros HL near. pose proof alpha_is_positive. pose proof d_is_not_null.
  rewrite s_is_alpha_d, norm_scaled in near by lra. multiply near by (‖d k‖).
  apply div_le; [now rewrite norm_pow2 |].
  replace (_ / L * _) with ((1 - sigma2) * - g k · d k / L) by (field; lra). apply div_le; [lra |].
  generalize slope_rises_by_22 (cauchy (y k) (d k)). lra.
Qed.

Hypothesis inside : in_level_set (x k).

Lemma stays_inside : in_level_set (x (S k)).
Proof. generalize f_falls. unfold in_level_set in *. lra. Qed.

Context {L : R} (H40 : assumption_40 L).

Lemma y_is_short : ‖y k‖ <= L * ‖s k‖.
Proof. exact (proj2 H40 _ _ stays_inside inside). Qed.

Lemma fall_in_one_step : sigma1 * (1 - sigma2) / L * zoutendijk_term k <= f (x k) - f (x (S k)).
Proof.
  destruct sigmas. unfold downhill in down.
  multiply (step_is_long L (proj1 H40) y_is_short) by (sigma1 * - g k · d k).
  generalize f_falls_by_21. unfold zoutendijk_term. lra.
Qed.

Context {mu : R} (H39 : assumption_39 mu).

Lemma curvature_46 : mu * s k · s k <= y k · s k.
Proof. rewrite <- norm_pow2. apply Rge_le, (proj2 H39 _ _ stays_inside inside). Qed.

Lemma pair_is_within : pair_within L (1 / mu) (s k) (y k).
Proof.
  pose proof (proj1 H39). repeat split.
  - exact pair_is_curved.
  - exact (cocoercive H39 H40 _ _ inside stays_inside s_is_not_null).
  - replace (1 / mu * _) with (y k · s k / mu) by (field; lra). apply le_div; generalize curvature_46; lra.
Qed.

(* Either theta is the inverse of a mean curvature, which lies between mu and L. *)
Lemma theta_range theta : either_scaling theta -> 1 / L <= theta k <= 1 / mu.
Proof.
  pose proof (proj1 H39). pose proof (proj1 H40). pose proof s_is_not_null. note (0 < mu * s k · s k).
  assert (inverse : forall c, mu * s k · s k <= c <= L * s k · s k -> 1 / L <= s k · s k / c <= 1 / mu).
  { intros c Hc. split; [apply le_div | apply div_le]; try lra;
      [replace (1 / L * c) with (c / L) | replace (1 / mu * c) with (c / mu)];
      try (field; lra); [apply div_le | apply le_div]; lra. }
  intros [-> | ->].
  - rewrite spectral_is_5 by exact pair_is_curved. apply inverse. split; [exact curvature_46 |].
    multiply y_is_short by (‖s k‖). generalize (cauchy (y k) (s k)). rewrite <- norm_squared. lra.
  - pose proof (taylor H39 H40 _ _ inside stays_inside) as bracket. fold (s k) (g k) in bracket.
    replace (f (x (S k)) - f (x k) - g k · s k) with (excess k) in bracket
      by (unfold excess; rewrite s_is_alpha_d; expand; ring).
    rewrite anticipative_is_36 by lra. now apply inverse.
Qed.

Lemma mu_is_at_most_L : 1 <= L / mu.
Proof.
  pose proof (proj1 H39). pose proof (proj1 H40). destruct (theta_range spectral) as [low high]; [now left |].
  multiply (Rle_trans _ _ _ low high) by L. assert (L * (1 / L) = 1) by (field; lra). lra.
Qed.

(* A steep direction closes a fixed share of the gap in f. *)
Lemma gap_shrinks N least : 0 < N -> steep N (g k) (d k) -> infimum least ->
  let c := 2 * sigma1 * (1 - sigma2) / (L / mu * N) in
  0 < c <= 1 /\ f (x (S k)) - least <= (1 - c) * (f (x k) - least).
Proof.
  intros HN angle [below greatest] c. pose proof (proj1 H39). pose proof (proj1 H40). destruct sigmas.
  assert (Hc : 0 < c) by positive. pose proof (greatest _ (gradient_bounds_the_gap H39 H40 _ inside)) as gap. fold (g k) in gap.
  assert (term : g k · g k <= N * zoutendijk_term k).
  { unfold zoutendijk_term, Rdiv. rewrite norm_pow2, <- Rmult_assoc. exact (le_div _ _ _ d_is_not_null angle). }
  assert (shrinks : c * (f (x k) - least) <= f (x k) - f (x (S k))).
  { multiply gap by c. multiply term by (c / (2 * mu)). generalize fall_in_one_step.
    replace (sigma1 * (1 - sigma2) / L) with (c / (2 * mu) * N) by (unfold c; field; lra). lra. }
  generalize f_falls (below (x (S k))). clearbody c. clear - shrinks Hc. nra.
Qed.
End OneStep.

(** * Many steps *)

Lemma all_inside N : (forall k, (k < N)%nat -> wolfe_step k /\ downhill k) -> in_level_set (x N).
Proof.
  induction N as [| N IH]; intros steps; [apply starts_in_level_set |].
  apply stays_inside; try (apply steps; lia). apply IH. intros. apply steps. lia.
Qed.

Lemma always_inside k : downhill_wolfe_steps -> in_level_set (x k).
Proof. intros steps. apply all_inside. intros. apply steps. Qed.

Lemma geometric (a : nat -> R) q N : (forall k, (k < N)%nat -> 0 <= q /\ a (S k) <= q * a k) -> a N <= q ^ N * a O.
Proof.
  induction N as [| N IH]; intros steps; simpl; [lra |]. destruct (steps N) as [Hq last]; [lia |].
  multiply (IH (fun k Hk => steps k (le_S _ _ Hk))) by q. lra.
Qed.

Lemma term_is_nonnegative k : downhill k -> 0 <= zoutendijk_term k.
Proof. intros down. pose proof (d_is_not_null down). unfold zoutendijk_term. rewrite norm_pow2. positive. Qed.
End Steps.

(* Take the step at which f is furthest below the line of (21). Its slope is that of the line. *)
Theorem wolfe_steps_exist : Statements.wolfe_steps_exist.
Proof.
  intros run k order [floor below] down. unfold downhill in down. destruct sigmas.
  set (tilt := sigma1 * - g k · d k). note (0 < tilt). pose proof (below (x k)).
  set (far := (f (x k) - floor + 1) / tilt). note (0 < far).
  assert (tilt * far = f (x k) - floor + 1) by (unfold far; field; lra).
  destruct (lowest_point _ _ 0 far (plus_parabola _ _ tilt 0 (along (x k) (d k))))
    as (a & Ha & under & _ & back & forth); [lra |].
  rewrite at_0 in under. assert (a <> far) by (intros ->; generalize (below (x k ⊕ far ⊙ d k)); lra).
  assert (a <> 0).
  { intros ->. rewrite at_0 in forth. fold (g k) in forth.
    note (0 < (1 - sigma1) * - g k · d k * far). unfold tilt in forth. lra. }
  assert (within : 0 < a < far) by lra.
  assert (level : grad (x k ⊕ a ⊙ d k) · d k = - tilt) by (clearbody tilt far; clear - within back forth; nra).
  exists a. rewrite test_21, strong_test_22, level. multiply order by (- g k · d k). unfold tilt in *. lra.
Qed.

Theorem lemma_1 : Statements.lemma_1.
Proof.
  intros run k L step down HL near. rewrite Rabs_left by exact down. now apply Rle_ge, step_is_long.
Qed.

Theorem zoutendijk : Statements.zoutendijk.
Proof.
  intros run L H40 [floor below] steps. pose proof (proj1 H40). destruct sigmas.
  set (K := sigma1 * (1 - sigma2) / L). note (0 < K).
  apply finite_sum_of_falls with (fun k => f (x k) / K) (floor / K); intro k.
  - destruct (steps k) as [step down]. split; [now apply term_is_nonnegative |].
    replace (_ - _) with ((f (x k) - f (x (S k))) / K) by (field; lra). apply le_div; [lra |].
    rewrite Rmult_comm. exact (fall_in_one_step step down (always_inside k steps) H40).
  - multiply (below (x k)) by (/ K). lra.
Qed.

(* Zoutendijk's lemma, for directions that keep their angle to -g. *)
Lemma steep_directions_converge {run : Run} L N : assumption_40 L -> (exists b, lower_bound b) ->
  downhill_wolfe_steps -> 0 < N -> (forall k, steep N (g k) (d k)) -> tends_to_0 (fun k => ‖g k‖).
Proof.
  intros H40 below steps HN angle e He.
  destruct (eventually_small _ (e * e / N) (terms_tend_to_0 _ (zoutendijk run L H40 below steps)))
    as [n small]; [positive |].
  exists n. intros k Hk. specialize (small k Hk). apply (Rmult_lt_compat_l N) in small; trivial.
  replace (N * (e * e / N)) with (e * e) in small by (field; lra).
  pose proof (le_div _ _ _ (d_is_not_null (proj2 (steps k))) (angle k)) as term.
  rewrite norm_pow2 in small. assert (square : ‖g k‖ * ‖g k‖ < e * e) by (rewrite norm_squared; lra).
  note (0 <= ‖g k‖). clear small term. apply Rabs_def1; nra.
Qed.
