#pragma once

// Every number of the stepper that was chosen and not derived, with its reason. None of them
// changes the equations: each trades cost against an error that the manual's figures include.

namespace sonodrop::heuristics {

// ---- The degree of a shape

/// Kept even for a sphere, so that a neighbour's flow can be felt.
inline constexpr int kUsualDegree = 6;
inline constexpr int kHighestDegree = 32;
/// The kernel passes no ripple under about three cells long.
inline constexpr double kDegreesPerCell = 2.2;
/// The series grows until its last two degrees are under this share of the deformation.
inline constexpr double kTailOverDeformation = 1e-4;
/// Past what the grid resolves, it grows only while they exceed this share of the radius too.
inline constexpr double kTailOverRadius = 1e-4;
/// It shrinks only when its last four degrees are this much smaller still, so as not to flicker.
inline constexpr double kSpareTail = 0.02;
/// Above kCoupledDegree, ripples have only a sphere's matrices, and a ringing droplet pumps them.
/// Its own tail reaches 3e-3 R at an aspect ratio of 2, and a series that chased that would grow
/// without end. These two then take over.
inline constexpr double kTailOfRinging = 5e-3;
inline constexpr double kSpareTailOfRinging = 0.5;

// ---- The shapes for which a droplet's matrices are built

/// Below this deformation over the radius, a droplet takes the sphere's diagonal matrices.
/// Their error is about a quarter of it.
inline constexpr double kRoundDeformation = 0.01;
/// Below this departure from symmetry about z, the matrices split by azimuthal order.
inline constexpr double kAxialDeparture = 0.01;
/// A simpler path is taken up again only at this share of its limit.
inline constexpr double kPathHysteresis = 0.5;
/// Matrices are built anew once the shape has moved this share of the radius from theirs.
inline constexpr double kShapeDrift = 3e-4;
/// Dense matrices grow as the degree to the sixth power. Higher degrees are treated as on a sphere.
inline constexpr int kCoupledDegree = 12;

/// The short waves follow the true curvature where the least radius is under this share of the
/// greatest, and the droplet's viscosity is under the next ratio to the medium's. Without symmetry
/// that is dear, and the ratio is the inverse. Elsewhere it would change a speed by under 1%.
inline constexpr double kCurvedRoundness = 0.8;
inline constexpr double kCurvedViscosityRatio = 2;
/// They do so up to this k R, which the matrices' quadrature resolves.
inline constexpr double kCurvedWavenumber = 16;

// ---- The interior

/// Every divergence-free polynomial up to this degree is a member of the basis.
inline constexpr int kCompleteDegree = 7;
/// Radial functions for each degree on a sphere. They resolve a layer of a hundredth of the radius.
inline constexpr int kRadialModes = 14;
/// Pressures up to this degree keep it when a deformed shape's force is carried to a sphere's
/// modes. Higher ones vary too much over a flat shape to be told apart.
inline constexpr int kRoundedDegree = 4;
/// Members of high degree are nearly dependent on a flat shape. This share of the diagonal is
/// added.
inline constexpr double kMemberRegularisation = 1e-13;
/// Polynomials miss some short ripples on a flat shape, which would never relax. So degrees above
/// the next constant keep this share of the sphere's compliance besides.
inline constexpr double kRippleCompliance = 0.01;
inline constexpr int kRippleDegree = 8;
/// Without inertia, nothing resists a rigid motion of the interior. The real one and its twin both
/// get this drag, in units of the medium's viscosity times the radius, and it cancels between them.
inline constexpr double kRigidDrag = 1e-7;
/// Advection is found on one meridian while no more than this share of the flow varies about z.
inline constexpr double kAxialFlow = 3e-3;
/// Advection is left out below this Reynolds number, within a droplet and on the grid. Oseen's
/// correction to a drag is 3/8 of it.
inline constexpr double kCreepingReynolds = 1e-3;

// ---- Markers

/// Streaming can be a hundred times as fast as a droplet's drift. The markers' quadrature turns
/// 1e-3 of it into a drift that depends on the place in the cell, and 2e-4 if they are this many
/// times closer. That is the kernel's own share.
inline constexpr double kStreamingMarkers = 3;

// ---- The open boundary

/// The long waves' cut-off, times the margin. Images of the short waves then fall as exp(-3^2).
inline constexpr double kCutOffTimesMargin = 3;
/// The box is laid again when its margin has shrunk to this share,
inline constexpr double kLeastMarginShare = 0.75;
/// or when a box with this share of its cells would do.
inline constexpr double kOversizedShare = 0.6;
/// A wake's short waves lose this many e-folds at the faces, before they could come in again.
inline constexpr double kSpongeFolds = 3;
/// A wake that runs obliquely to the axes is narrower than the long waves can resolve. It is
/// widened to this share of their spacing.
inline constexpr double kWakeWidening = 0.3;

// ---- The implicit solve

/// Its residual, as a share of the surfaces' speed, over `time.tolerance`.
inline constexpr double kSolveOverTolerance = 0.1;
/// The centres' part of it is also held to this many times that share of their own speed, unless
/// that is under the next share of the surfaces'.
inline constexpr double kCentreLeniency = 5;
inline constexpr double kLeastDrift = 1e-10;
/// At rest there is no speed to compare with, and the first residual is reduced by this factor.
inline constexpr double kSolveReduction = 1e-4;
/// The first residual is a second difference of the velocity, and BDF2 itself errs by a third of
/// that. So as much may remain, up to the next multiple of the usual residual.
inline constexpr double kUnsolvedShare = 1.0 / 3;
inline constexpr double kMostLeniency = 25;
/// The flow that the grid keeps may have this many times the residual that the surfaces move with.
inline constexpr double kGridLeniency = 2;
/// After this many round trips GMRES takes over, which needs less memory and resists rounding.
inline constexpr unsigned kMostBlendedTrips = 8;
/// A step whose solve takes more is shortened, which makes it easier.
inline constexpr int kMostIterations = 60;
/// Tangential traction strengthens Gor'kov's trap by up to this factor. A stiffness that is too
/// high costs an error of second order in the step, but one that is too low is unstable.
inline constexpr double kOuterTrapFactor = 2;

/// The attraction that a contact bears also keeps the pair across the sound's axis, with 0.9 to 2.7
/// times its force over the distance. Steps keep growing if this is 0.75 to 5 times the truth.
inline constexpr double kTiltStiffness = 2.5;
/// A raft turns freely only if its shapes turn with it, and the sound sees them a step late. That
/// acts as a stiffness against sliding of about ten times the strain, in units of a contact's force
/// over its distance. Extrapolating twice triples it, and this much is made implicit.
inline constexpr double kShapeLagStiffness = 30;

/// The smooth coupling passes about exp(-kKernelBlur (k h)^2) of a ripple's mobility, and no less
/// than its aliases do.
inline constexpr double kKernelBlur = 0.6;
inline constexpr double kKernelAliases = 0.1;
/// A ripple is extrapolated by half where streaming sweeps it along this many times more slowly
/// than it relaxes. Full extrapolation would be unstable at about a third of that ratio.
inline constexpr double kSweepWeight = 10;

// ---- The length of a step

/// Of the fastest time scale. The first step is taken on trust.
inline constexpr double kFirstStepShare = 1e-3;
/// Stiff modes jump to their balance after a jump in the load, which must not be extrapolated.
inline constexpr int kEulerSteps = 2;
/// The error, in tolerances, at which the step stays as it is, and at which it is repeated.
inline constexpr double kSteadyError = 0.8;
inline constexpr double kRejectedError = 2;
/// In a crowd those apply to the typical droplet, and the worst may have this many times as much.
inline constexpr double kWorstOverTypical = 5;
/// The tolerance holds a few droplets' paths to about 1e-3 R. A crowd's are chaotic, and dear to
/// follow, so 1e-2 R will do: beyond this many droplets it grows with their number, up to the next
/// multiple. A tolerance that is loose already is raised no further than the last constant.
inline constexpr double kFewDroplets = 8;
inline constexpr double kCrowdLeniency = 4;
inline constexpr double kCrowdTolerance = 0.008;
/// The bounds on the ratio of one step to the last. BDF2 loses accuracy as steps grow faster.
inline constexpr double kMostGrowth = 1.25;
inline constexpr double kMostShrinkage = 0.25;
/// A repeated step is at most this share of the rejected one.
inline constexpr double kLeastShrinkage = 0.7;
/// A fixed step that is this many times the last, as after a sliver, forgets the history.
inline constexpr double kLongestJump = 5;
/// A run ends when its step falls to this share of its first.
inline constexpr double kCollapsedStep = 1e-4;
/// Errors count against peaks that fade by this factor a step: slowly enough to outlast the zeros
/// of an oscillation. The mean about which a droplet swings is as slow.
inline constexpr double kFading = 0.985;
/// The least scales of a shape's and a centre's error, over the radius.
inline constexpr double kLeastShapeScale = 1e-4;
inline constexpr double kLeastCentreScale = 1e-3;
/// A shape that relaxes within the step ends on its balance, however badly it was extrapolated. It
/// inherits that error only through the explicit load, by up to this many times its strain. The
/// next share always counts, so that an instability would still be seen.
inline constexpr double kErrorPerStrain = 10;
inline constexpr double kLeastShapeWeight = 0.1;
/// A swing is followed down to this share of the steady deformation or travel.
inline constexpr double kLeastSwing = 0.005;
/// A group's sound is solved only to its tolerance, and that noise must not hold the step down.
inline constexpr double kLeastSwingInGroup = 0.1;
/// A step stops growing while the centre's error exceeds this share of its move, so that a speed
/// keeps its sense as a droplet comes to rest. Moves below the next share of the tolerance are
/// noise.
inline constexpr double kErrorOverMove = 0.2;
inline constexpr double kNoiseOverTolerance = 0.005;
/// With inertia, it also stops growing while a velocity's error exceeds this many tolerances.
inline constexpr double kVelocityTolerances = 2;
/// A velocity that moves a droplet by less than this share of its radius in a step is noise.
inline constexpr double kLeastMove = 1e-11;
/// No droplet moves more than this share of its least radius against the others in a step.
inline constexpr double kMostRelativeMove = 0.25;
/// No gap shrinks by more than this factor in an adaptive step, or in a fixed one.
inline constexpr double kMostGapClosing = 2;
inline constexpr double kMostGapClosingIfFixed = 3;
/// Extrapolated advection at a speed U is stable for steps up to the larger of kCourant h / U and
/// kDiffusiveSteps nu / U^2,
inline constexpr double kCourant = 0.3;
inline constexpr double kDiffusiveSteps = 0.5;
/// and for any step below these Reynolds numbers: of the box's longest wave, and of the droplets.
inline constexpr double kStableBoxReynolds = 0.3;
inline constexpr double kStableDropletReynolds = 2;

/// No step changes a wave's amplitude by more than this share, or its phase by more than this many
/// radians. An error estimate could miss a change that a step passes over whole.
inline constexpr double kMostDriveChange = 0.1;
/// In a period of a modulation. BDF2 then shifts a resonance by 0.1%.
inline constexpr double kStepsPerModulation = 120;

// ---- Rest; see stepping/rest.hpp

/// The share of its path within which a calm coordinate stays. An exponential approach gets there
/// after about nine time constants, with 3e-4 or less of its way to go.
inline constexpr double kRestingShare = 1e-3;
/// A speed below this share of the greatest so far is noise, and so is one that this many
/// roundings of the Laplace pressure could cause.
inline constexpr double kRestingSpeed = 1e-6;
inline constexpr double kRoundings = 100;
/// The share of the elapsed time for which all must have been calm.
inline constexpr double kRestingWhile = 0.1;
/// The search for a resting state gives up after this many steps.
inline constexpr int kMostStepsToRest = 50'000;

// ---- The penalty method

/// The springs stay within this share of a cell, and tracers move this share of one in a step.
inline constexpr double kLongestSpring = 0.1;
inline constexpr double kLongestTracerMove = 0.5;

// ---- Where a shape can no longer be followed

/// Of the last two degrees over the radius: a warning, and the end of the run.
inline constexpr double kDoubtfulTail = 5e-3;
inline constexpr double kFatalTail = 0.03;
/// The least radius over the mean, and the least cosine between the normal and the radius.
inline constexpr double kLeastWaist = 0.2;
inline constexpr double kLeastAlignment = 0.15;
/// Resting shapes in sound end at a greatest radius of about 1.46 R. A droplet that is wider than
/// this and still spreads faster and faster will not come back.
inline constexpr double kBucklingRadius = 1.5;
/// The greatest radius over the least: past the first, the shape is blamed if the scattering fails,
/// and past the second, long steps lag it.
inline constexpr double kTroublingStrain = 2;
inline constexpr double kDoubtfulStrain = 3.5;
/// A neighbour is blamed if the stress of its approach exceeds this share of tension over radius.
inline constexpr double kCollisionStress = 0.01;
/// The fixed step over the stable one that earns a warning.
inline constexpr double kDoubtfulFixedStep = 3;
/// The Reynolds number of a cell above which the grid misses the boundary layers.
inline constexpr double kDoubtfulCellReynolds = 10;

}  // namespace sonodrop::heuristics
