using System.Runtime.CompilerServices;

namespace LineController.Core.Control;

/// <summary>
/// The bottom level of control, for one operation. The plan is the integral of the rate, and a part is loaded whenever
/// fewer have been loaded than planned.
/// </summary>
/// <remarks>
/// In the paper the plan runs open loop, and on a real line it would drift away from the count. Here the count holds it
/// from both sides. It never runs more than <paramref name="slack"/> parts ahead, so a slow machine is seen to fall
/// behind. And below the hedging point a machine that is ready early may load, and pulls the plan along, so a line that
/// is behind is never held back.
/// </remarks>
internal sealed class Staircase(DemandAccount demand, double hedgingPoint, int slack)
{
    // In parts. A plan that has just left the hedging point is taken to be this far from it, so that it needs a moment
    // to get back. Otherwise two rates could alternate for ever at one instant.
    private const double LeastGap = 0.01;

    // In parts: a surplus this close to the hedging point is on it.
    private const double OnPointTolerance = 1e-6;

    // As shares of a rate: differences that are only rounding.
    private const double GainTolerance = 1e-9;
    private const double PaceTolerance = 1e-6;

    // The plan is a straight line from this point, until the rate next changes.
    private double planAtAnchor;
    private double anchoredAt;

    public double HedgingPoint => hedgingPoint;

    /// <summary>Parts loaded that are, or may yet become, good. Scrap, here or further on, does not count.</summary>
    public long Loaded { get; private set; }

    /// <summary>The planned parts per time unit.</summary>
    public double Rate { get; private set; }

    public HedgingSide Side { get; private set; }

    /// <summary>The parts planned by this time.</summary>
    public double PlanAt(double now)
    {
        if (Side == HedgingSide.On)
            return demand.AimAt(now) + hedgingPoint;

        var openLoopPlan = planAtAnchor + Rate * (now - anchoredAt);
        return double.MinNative(openLoopPlan, Loaded + slack);
    }

    /// <summary>When the hedging point leaves room for one more part, if this many more are loaded by then.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double StepAt(double furtherParts) => demand.TimeWhenPast(Loaded + furtherParts - hedgingPoint);

    /// <summary>Whether it is below its hedging point by so much that it has to load before it can get there.</summary>
    public bool IsOutOfReach(double now) => Side == HedgingSide.Below && StepAt(slack) <= now;

    /// <summary>When the surplus reaches or leaves the hedging point, if nothing else happens first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double BoundaryAt()
    {
        // From then on the plan would have to be more than the slack ahead of the count to be on the hedging point.
        if (Side == HedgingSide.On)
            return StepAt(slack);
        if (Side == HedgingSide.Above)
            return demand.TimeWhenPast(planAtAnchor - hedgingPoint);

        var gainOnDemand = Rate - demand.Pace;
        var outOfReachAt = StepAt(slack);
        if (gainOnDemand <= GainTolerance * Rate || outOfReachAt <= anchoredAt)
            return double.PositiveInfinity;

        var gap = demand.AimAt(anchoredAt) + hedgingPoint - planAtAnchor;
        var reachedAt = anchoredAt + double.MaxNative(gap, LeastGap) / gainOnDemand;
        return reachedAt < outOfReachAt ? reachedAt : double.PositiveInfinity;
    }

    /// <summary>The time of <see cref="BoundaryAt"/> has come.</summary>
    public void CrossBoundary(double now)
    {
        Anchor(now);
        if (Side == HedgingSide.On)
        {
            Side = HedgingSide.Below;
            planAtAnchor = Loaded + slack;
        }
        else
        {
            Side = HedgingSide.On;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(double now, int parts)
    {
        Anchor(now);
        Loaded += parts;

        // A machine that loads early pulls the plan along.
        planAtAnchor = double.MaxNative(planAtAnchor, Loaded - 1);

        // The last of these parts was not due yet. Only a PLC that loads without a permit gets here.
        if (now < StepAt(-1))
            Side = HedgingSide.Above;
    }

    public void SetRate(double now, double rate)
    {
        Anchor(now);
        Rate = rate;
    }

    /// <summary>Takes the operation off its hedging point if its rate is below demand. True if it did so.</summary>
    public bool FallBehindIfTooSlow(double now)
    {
        if (Side != HedgingSide.On || Rate >= demand.Pace * (1 - PaceTolerance))
            return false;

        Anchor(now);
        Side = HedgingSide.Below;
        return true;
    }

    /// <summary>Parts were scrapped or found: the count and the plan move together.</summary>
    public void Shift(double now, long parts)
    {
        Anchor(now);
        Loaded += parts;
        planAtAnchor += parts;
        FindSide(now);
    }

    /// <summary>
    /// Fixes the plan as it stands. Call it before demand jumps or changes its rate, and <see cref="FindSide"/> after.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Anchor(double now)
    {
        planAtAnchor = PlanAt(now);
        anchoredAt = now;
    }

    /// <summary>Works the side out afresh, from a plan that has just been anchored.</summary>
    public void FindSide(double now)
    {
        planAtAnchor = Math.Min(planAtAnchor, Loaded + slack);
        var abovePoint = planAtAnchor - demand.AimAt(now) - hedgingPoint;
        if (Math.Abs(abovePoint) < OnPointTolerance)
            Side = HedgingSide.On;
        else
            Side = abovePoint < 0 ? HedgingSide.Below : HedgingSide.Above;
    }

    public PlanState Save() => new(Loaded, planAtAnchor, anchoredAt, Rate, Side);

    public void Restore(PlanState state)
    {
        Loaded = state.Loaded;
        planAtAnchor = state.Plan;
        anchoredAt = state.PlannedAt;
        Rate = state.Rate;
        Side = state.Side;
    }
}
