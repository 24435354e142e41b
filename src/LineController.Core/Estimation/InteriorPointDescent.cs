using System.Runtime.CompilerServices;
using static LineController.Core.Estimation.BufferProgram;

namespace LineController.Core.Estimation;

/// <summary>
/// Finds a local optimum of a <see cref="BufferProgram"/> by a primal-dual interior-point method. Each Newton step
/// solves one band matrix, so its work grows in step with the number of machines.
/// </summary>
/// <remarks>
/// A cover's time is its positive part less its negative part. Both parts, each fraction and each machine's unused
/// spare time must stay above 0, and each has a dual price. A step aims to make every such value times its price equal
/// to a barrier, and the barrier falls towards 0.
/// </remarks>
internal sealed class InteriorPointDescent
{
    // Most descents take 30 to 60 steps. One that is cut off still gives stretches that can be spliced.
    private const int MaxSteps = 120;

    // Each step aims at this share of the present barrier. The last barrier is a share of the longest repair.
    private const double BarrierShrink = 0.15;
    private const double LastBarrier = 1e-11;

    private const double ShareOfWayToBound = 0.95;

    private const double LeastDamping = 1e-8;
    private const double MostDamping = 1e20;

    // What a negative part costs on top of the time itself, which counts with its sign.
    private const double NegativePrice = NegativePenalty + 1;

    private readonly BufferProgram program;
    private readonly BandMatrix matrix;
    private readonly double[] fractions;
    private readonly double[] change;
    private readonly double[] dampers;
    private readonly BufferCover.Tangent[] tangents;

    // Four stretches of one array: by unknown, by machine, and twice by cover. An entry with no value is not in use.
    private readonly Bound[] bounds;
    private readonly int firstUnusedSpare;
    private readonly int firstPositivePart;
    private readonly int firstNegativePart;

    private double damping;
    private bool wasDamped;

    public InteriorPointDescent(BufferProgram program)
    {
        this.program = program;
        var unknowns = program.UpperBounds.Length;
        matrix = new BandMatrix(unknowns);
        fractions = new double[unknowns];
        change = new double[unknowns + 2];
        dampers = new double[unknowns];
        tangents = new BufferCover.Tangent[program.Covers.Length];
        firstUnusedSpare = unknowns;
        firstPositivePart = firstUnusedSpare + program.MachineCount;
        firstNegativePart = firstPositivePart + program.Covers.Length;
        bounds = new Bound[firstNegativePart + program.Covers.Length];
    }

    /// <param name="start">Fractions within their bounds.</param>
    /// <param name="firstBarrier">
    /// As a share of the longest repair. The smaller it is, the nearer to the start the descent stays.
    /// </param>
    public double[] Descend(double[] start, double firstBarrier)
    {
        StartAt(start, firstBarrier);
        for (var step = 0; step < MaxSteps; step++)
        {
            var gap = MeanGap();
            if (gap <= LastBarrier * program.LongestRepair)
                break;

            // A damped step shows that the optimum for this barrier is still far. Lowering it would trap the descent.
            var barrier = wasDamped ? gap : BarrierShrink * gap;
            BuildNewtonSystem(barrier);
            if (!TryFactor())
                break;

            matrix.Solve(change);
            PlanChanges(barrier);
            Move();
        }
        return [.. fractions];
    }

    private void StartAt(double[] start, double firstBarrier)
    {
        var barrier = firstBarrier * program.LongestRepair;
        damping = 0;
        wasDamped = false;
        Array.Clear(bounds);
        for (var i = 0; i < fractions.Length; i++)
        {
            // The start may lie on a bound, so it is drawn a little towards the middle.
            var middle = program.UpperBounds[i] / 3;
            fractions[i] = start[i] + firstBarrier * (middle - start[i]);
            if (fractions[i] > 0)
                bounds[i] = Bound.Centred(fractions[i], barrier);
        }

        for (var machine = 0; machine < program.MachineCount; machine++)
        {
            var used = fractions[BlockedIndex(machine)] + fractions[StarvedIndex(machine)];
            if (used > 0)
                bounds[firstUnusedSpare + machine] = Bound.Centred(program.SpareFraction(machine) - used, barrier);
        }

        for (var i = 0; i < tangents.Length; i++)
        {
            var time = program.Covers[i].Time(fractions);
            var positive = Bound.Centred(Math.Max(time, 0) + barrier, barrier);
            bounds[firstPositivePart + i] = positive;
            var price = NegativePrice - positive.Price;
            bounds[firstNegativePart + i] = new Bound { Value = barrier / price, Price = price };
        }
    }

    /// <summary>The mean of value times price, which is 0 at an optimum.</summary>
    private double MeanGap()
    {
        var sum = 0.0;
        foreach (ref readonly var bound in bounds.AsSpan())
            sum += bound.Value * bound.Price;

        return sum / bounds.Length;
    }

    /// <summary>The equations for the change of the fractions. All other changes follow from that one.</summary>
    private void BuildNewtonSystem(double barrier)
    {
        matrix.Clear();
        Array.Clear(change);
        for (var i = 0; i < tangents.Length; i++)
            AddCover(i, barrier);

        for (var machine = 0; machine < program.MachineCount; machine++)
            AddSpareTime(machine, barrier);

        for (var i = 0; i < fractions.Length; i++)
            AddLowerBound(i, barrier);
    }

    /// <summary>
    /// The program is not convex, so a Newton step may lead uphill. Then the diagonal is raised until it does not,
    /// starting a little below what the step before needed.
    /// </summary>
    private bool TryFactor()
    {
        wasDamped = !matrix.TryFactor(dampers, 0);
        if (!wasDamped)
            return true;

        damping = Math.Max(damping / 8, LeastDamping);
        while (damping < MostDamping && !matrix.TryFactor(dampers, damping))
            damping *= 4;

        // With barely enough, the step would be very long.
        damping *= 2;
        return matrix.TryFactor(dampers, damping);
    }

    private void AddCover(int index, double barrier)
    {
        var cover = program.Covers[index];
        var tangent = tangents[index] = cover.TangentAt(fractions);
        var marginalCost = 1 + 2 * program.SquarePrice * tangent.Time - bounds[firstPositivePart + index].Price;
        cover.AddCurvature(matrix, fractions, tangent, marginalCost);

        var stiffness = Stiffness(index);
        var weight = stiffness + 2 * program.SquarePrice;
        matrix.Add(cover.PassedOn, cover.PassedOn, weight * tangent.ByPassedOn * tangent.ByPassedOn);
        matrix.Add(cover.PassedOn, cover.Suffered, weight * tangent.ByPassedOn * tangent.BySuffered);
        matrix.Add(cover.PassedOn, cover.Other, weight * tangent.ByPassedOn * tangent.ByOther);
        matrix.Add(cover.Suffered, cover.Suffered, weight * tangent.BySuffered * tangent.BySuffered);
        matrix.Add(cover.Suffered, cover.Other, weight * tangent.BySuffered * tangent.ByOther);
        matrix.Add(cover.Other, cover.Other, weight * tangent.ByOther * tangent.ByOther);

        var pull = stiffness * (CentredTime(index, barrier) - tangent.Time) - marginalCost;
        change[cover.PassedOn] += pull * tangent.ByPassedOn;
        change[cover.Suffered] += pull * tangent.BySuffered;
        change[cover.Other] += pull * tangent.ByOther;
    }

    private void AddSpareTime(int machine, double barrier)
    {
        var unused = bounds[firstUnusedSpare + machine];
        if (!unused.IsInUse)
            return;

        var blocked = BlockedIndex(machine);
        var starved = StarvedIndex(machine);
        var stiffness = unused.Price / unused.Value;
        matrix.Add(blocked, blocked, stiffness);
        matrix.Add(blocked, starved, stiffness);
        matrix.Add(starved, starved, stiffness);
        change[blocked] -= barrier / unused.Value;
        change[starved] -= barrier / unused.Value;
    }

    private void AddLowerBound(int unknown, double barrier)
    {
        var bound = bounds[unknown];
        if (!bound.IsInUse)
        {
            matrix.Isolate(unknown);
            change[unknown] = 0;
            matrix.Add(unknown, unknown, 1);
            return;
        }

        var stiffness = bound.Price / bound.Value;
        matrix.Add(unknown, unknown, stiffness);
        change[unknown] += barrier / bound.Value;
        dampers[unknown] = barrier / (bound.Value * bound.Value);
    }

    /// <summary>How fast the price of a cover's positive part rises as its time falls.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Stiffness(int cover)
    {
        ref var positive = ref bounds[firstPositivePart + cover];
        ref var negative = ref bounds[firstNegativePart + cover];
        return 1 / (positive.Value / positive.Price + negative.Value / negative.Price);
    }

    /// <summary>The time at which the present prices of a cover's two parts would meet the barrier.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double CentredTime(int cover, double barrier) =>
        barrier / bounds[firstPositivePart + cover].Price - barrier / bounds[firstNegativePart + cover].Price;

    private void PlanChanges(double barrier)
    {
        for (var i = 0; i < fractions.Length; i++)
            bounds[i].PlanValueChange(change[i], barrier);

        for (var machine = 0; machine < program.MachineCount; machine++)
        {
            var moreUsed = change[BlockedIndex(machine)] + change[StarvedIndex(machine)];
            bounds[firstUnusedSpare + machine].PlanValueChange(-moreUsed, barrier);
        }

        for (var i = 0; i < tangents.Length; i++)
        {
            var cover = program.Covers[i];
            var tangent = tangents[i];
            var nextTime =
                tangent.Time
                + tangent.ByPassedOn * change[cover.PassedOn]
                + tangent.BySuffered * change[cover.Suffered]
                + tangent.ByOther * change[cover.Other];

            // The two prices always add up to the price of a negative part.
            var priceChange = Stiffness(i) * (CentredTime(i, barrier) - nextTime);
            bounds[firstPositivePart + i].PlanPriceChange(priceChange, barrier);
            bounds[firstNegativePart + i].PlanPriceChange(-priceChange, barrier);
        }
    }

    /// <summary>Makes as much of the planned changes as leaves every value and price above 0.</summary>
    private void Move()
    {
        var valueShare = 1.0;
        var priceShare = 1.0;
        foreach (ref readonly var bound in bounds.AsSpan())
        {
            if (-bound.ValueChange * valueShare > ShareOfWayToBound * bound.Value)
                valueShare = ShareOfWayToBound * bound.Value / -bound.ValueChange;
            if (-bound.PriceChange * priceShare > ShareOfWayToBound * bound.Price)
                priceShare = ShareOfWayToBound * bound.Price / -bound.PriceChange;
        }

        foreach (ref var bound in bounds.AsSpan())
        {
            bound.Value += valueShare * bound.ValueChange;
            bound.Price += priceShare * bound.PriceChange;
        }

        for (var i = 0; i < fractions.Length; i++)
            fractions[i] = bounds[i].Value;
    }

    /// <summary>A value that must stay above 0, its dual price, and what the next step would do to both.</summary>
    private struct Bound
    {
        public double Value;
        public double Price;
        public double ValueChange;
        public double PriceChange;

        public readonly bool IsInUse => Value > 0;

        public static Bound Centred(double value, double barrier) => new() { Value = value, Price = barrier / value };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void PlanValueChange(double change, double barrier)
        {
            if (!IsInUse)
                return;

            ValueChange = change;
            PriceChange = (barrier - Price * (Value + change)) / Value;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void PlanPriceChange(double change, double barrier)
        {
            PriceChange = change;
            ValueChange = (barrier - Value * (Price + change)) / Price;
        }
    }
}
