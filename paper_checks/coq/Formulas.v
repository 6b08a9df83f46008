(* What the solver's formulas mean. No other proof looks inside Shipped.v, so a change to a formula
   either passes here or changes the mathematics. *)
From Scalcg Require Export Vectors.

(** * The Wolfe conditions *)

Lemma test_21 f0 slope0 a f1 sigma :
  Shipped.sufficient_decrease f0 slope0 a f1 sigma <-> f1 - f0 <= sigma * a * slope0.
Proof. unfold Shipped.sufficient_decrease. lra. Qed.

Lemma test_22 slope0 slope sigma : Shipped.curvature slope0 slope sigma <-> sigma * slope0 <= slope.
Proof. unfold Shipped.curvature. lra. Qed.

Lemma strong_test_22 slope0 slope sigma :
  Shipped.strong_curvature slope0 slope sigma <-> sigma * slope0 <= slope <= - sigma * slope0.
Proof. unfold Shipped.strong_curvature, Rabs. repeat destruct (Rcase_abs _); lra. Qed.

Theorem strong_wolfe_implies_22 : Statements.strong_wolfe_implies_22.
Proof. intros slope0 slope sigma. rewrite test_22, strong_test_22. lra. Qed.

(** * The directions *)

(* Let H' be the BFGS update (20) of H by s and y. Then -H'g is `updated (-Hz)`, for the z below. *)
Section Update.
Context {V : Space} (g s y : vector).
Definition share := g · s / y · s.
Definition remainder := g ⊖ share ⊙ y.
Definition projected e := e ⊖ y · e / y · s ⊙ s.
Definition updated e := projected e ⊕ - share ⊙ s.
End Update.

Definition bfgs {V : Space} (minus_H : vector -> vector) s y g :=
  updated g s y (minus_H (remainder g s y)).

(* Writes a formula's reading of its Step as the inner product that it reads. *)
Ltac read_off := cbv beta iota zeta delta [
  combination products bfgs updated projected remainder share
  Shipped.restart_direction Shipped.standard_direction Shipped.spectral Shipped.anticipative
  Shipped.on_g Shipped.on_s Shipped.on_y Shipped.on_sr Shipped.on_yr
  Shipped.gg Shipped.gs Shipped.gy Shipped.ss Shipped.ys Shipped.yy Shipped.alpha Shipped.dd
  Shipped.f Shipped.f_old Shipped.gg_old Shipped.gd_old
  Shipped.g_sr Shipped.g_yr Shipped.y_sr Shipped.y_yr Shipped.yr_sr Shipped.yr_yr].

Lemma one_update_written_out {V : Space} theta (s y u w : vector) : 0 < y · s ->
  bfgs (scale (- theta)) s y u · w = - theta * u · w + theta * u · s / y · s * y · w
    - ((1 + theta * y · y / y · s) * u · s - theta * u · y) / y · s * s · w.
Proof. intros. read_off. expand. field. lra. Qed.

Section Formulas.
Context {run : Run}.

Lemma direction_18_is_one_update k theta : 0 < y k · s k ->
  direction_18 k theta = bfgs (scale (- theta)) (s k) (y k) (g (S k)).
Proof. intros. unfold direction_18. read_off. same_vector. Qed.

Lemma direction_31_is_two_updates k r theta : 0 < y k · s k -> 0 < y r · s r ->
  direction_31 k r theta = bfgs (bfgs (scale (- theta)) (s r) (y r)) (s k) (y k) (g (S k)).
Proof.
  intros. unfold direction_31, bfgs at 1. set (e := bfgs _ _ _ _).
  apply dot_separates. intro w. read_off. expand. rewrite (dot_symmetric (y k) e).
  unfold e. rewrite !one_update_written_out by trivial. read_off. expand. field. lra.
Qed.

(** * The scalings *)

Lemma spectral_is_5 k : 0 < y k · s k -> spectral k = s k · s k / y k · s k.
Proof. intros. unfold spectral. read_off. field. lra. Qed.

(* The bracket of (33). *)
Definition excess k := f (x (S k)) - f (x k) - alpha k * g k · d k.

Lemma anticipative_is_36 k : 0 < s k · s k -> 0 < excess k ->
  anticipative k = s k · s k / (2 * excess k).
Proof.
  intros. note (0 < 2 * excess k / s k · s k). unfold anticipative, excess in *. read_off.
  destruct (Rgt_dec _ 0); [field |]; lra.
Qed.

(* Where (33) is not positive, (35) is: delta > 0, and (34) leaves alpha - eta > 0. *)
Lemma anticipative_is_positive k : 0 < d k · d k -> downhill k -> f (x (S k)) < f (x k) ->
  0 < anticipative k.
Proof.
  unfold downhill. intros.
  assert (corrected : forall delta, 0 < delta ->
    0 < alpha k - (f (x k) - f (x (S k)) + alpha k * g k · d k + delta) / g k · d k).
  { intros. replace (_ - _) with ((f (x k) - f (x (S k)) + delta) / - g k · d k) by (field; lra).
    positive. }
  unfold anticipative. read_off. destruct (Rgt_dec _ 0); [positive |].
  destruct (Rlt_dec (Rabs _) _) as [| large].
  2: assert (0 < Rabs (f (x (S k)))) by (eapply Rlt_le_trans; [| apply Rnot_lt_le, large]; positive).
  all: match goal with |- context [_ - (_ + ?delta) / _] => specialize (corrected delta ltac:(positive)) end.
  all: positive.
Qed.
End Formulas.
