namespace LineController.Planning.Buffers;

/// <summary>
/// Finds good allocations quickly, by adding, removing and moving the places that do most good. It proves nothing.
/// </summary>
internal sealed class HillClimber(FlowLine line, AllocationSpace space, Func<bool> isTimeUp)
{
    // How many buffers are tried as the one to move places from, before the step is halved.
    private const int MaxDonors = 4;

    // First steps are a sixteenth of what they change, and are halved whenever they stop helping.
    private const int FirstStepDivisor = 16;

    // The first cut in cost is never smaller than the lowest cost that a place may be given.
    private const double MinFirstCut = 1e-3;

    private const double BudgetTolerance = AllocationSpace.CostTolerance / 2;

    private IEnumerable<int> Buffers => Enumerable.Range(0, space.BufferCount);

    /// <summary>A cheap allocation that reaches the target. Null if even the most places do not.</summary>
    public int[]? ReachTarget(double target)
    {
        // Even sizes come first: they are never far out, and take few evaluations however large they have to be.
        var even = SmallestEvenAllocation(target);
        if (even is null)
            return null;

        var reshaped = Reshape(even, space.CostOf(even));
        var scaling = new BudgetSearch(line.Throughput, space, line.Throughput(space.MaxPlaces));
        return CutCost(reshaped == even ? even : scaling.Reach(reshaped, target) ?? even, target);
    }

    /// <summary>Climbs from the proportions of an allocation that was made for another budget.</summary>
    public int[] ClimbFromShape(int[] shape, double budget) =>
        Climb(Reshape(space.Scale(shape, budget), budget), budget);

    /// <summary>The allocation less every place whose loss does not lower the throughput.</summary>
    public int[] WithoutUselessPlaces(int[] places)
    {
        // Sums of the same times in another order differ by about this share.
        const double RoundingError = 1e-12;
        var enough = (1 - RoundingError) * line.Throughput(places);
        foreach (var buffer in Buffers)
        {
            // Usually the buffer needs its very last place, so that is tried first.
            var tooFew = space.MinPlaces[buffer] - 1;
            for (var size = places[buffer] - 1; size > tooFew; size = (tooFew + places[buffer]) / 2)
            {
                var smaller = AllocationSpace.With(places, buffer, size);
                if (line.Throughput(smaller) >= enough)
                    places = smaller;
                else
                    tooFew = size;
                if (places[buffer] - tooFew <= 1)
                    break;
            }
        }
        return places;
    }

    /// <summary>Climbs from a start to an allocation with much throughput within the budget.</summary>
    /// <param name="enough">A throughput at which the climb may stop.</param>
    public int[] Climb(int[] start, double budget, double enough = double.PositiveInfinity)
    {
        int[] places = [.. start];
        ShrinkToBudget(places, budget);
        SpendBudget(places, budget);
        return Rebalance(places, budget, enough);
    }

    // On a long line, moving all buffers at once saves most of the single moves.
    private int[] Reshape(int[] places, double budget)
    {
        const int MaxBuffersOfShortLine = 8;
        const double Reach = 0.3;
        const int MostRounds = 30;
        if (space.BufferCount <= MaxBuffersOfShortLine)
            return places;

        var climber = new GradientClimber(line, space, line.Throughput(space.MaxPlaces), isTimeUp);
        return climber.Climb(places, budget, Reach, MostRounds);
    }

    /// <summary>Doubles the size of all buffers until it reaches the target, and then bisects.</summary>
    private int[]? SmallestEvenAllocation(double target)
    {
        var tooFew = -1;
        var enough = 0;
        while (line.Throughput(EvenAllocation(enough)) < target)
        {
            if (space.MaxPlaces.All(places => places <= enough))
                return null;
            tooFew = enough;
            enough = 2 * enough + 1;
        }

        while (enough - tooFew > 1)
        {
            var middle = (tooFew + enough) / 2;
            if (line.Throughput(EvenAllocation(middle)) >= target)
                enough = middle;
            else
                tooFew = middle;
        }
        return EvenAllocation(enough);
    }

    private int[] EvenAllocation(int places) => [.. Buffers.Select(buffer => space.Clamp(places, buffer))];

    /// <summary>Climbs within ever smaller budgets, for as long as that still reaches the target.</summary>
    public int[] CutCost(int[] best, double target)
    {
        var cut = Math.Max(space.CostOf(best) / FirstStepDivisor, MinFirstCut);
        while (!isTimeUp() && space.CostOf(best) > space.MinCost)
        {
            // Once the cut is down to one place, any saving at all will do.
            var isFinestCut = cut <= space.CheapestPlaceCost;
            var saving = isFinestCut ? 2 * AllocationSpace.CostTolerance : cut;
            var budget = Math.Max(space.CostOf(best) - saving, space.MinCost);

            var cheaper = Climb(best, budget, enough: target);
            if (line.Throughput(cheaper) >= target && space.CostOf(cheaper) < space.CostOf(best))
                best = cheaper;
            else if (isFinestCut)
                break;
            else
                cut /= 2;
        }
        return best;
    }

    private void ShrinkToBudget(int[] places, double budget)
    {
        while (space.CostOf(places) > budget + BudgetTolerance)
        {
            var step = StepFor(space.CostOf(places) - budget);
            if (!TryShrinkLeastUseful(places, step))
                return;
        }
    }

    private void SpendBudget(int[] places, double budget)
    {
        while (true)
        {
            var step = StepFor(budget - space.CostOf(places));
            if (GrowMostUseful(places, budget, step, exceptBuffer: null) is null)
                return;
        }
    }

    /// <summary>Moves places from one buffer to another, in ever smaller steps, while that raises throughput.</summary>
    private int[] Rebalance(int[] places, double budget, double enough)
    {
        var meanPlaces = places.Sum() / Math.Max(places.Length, 1);
        var step = Math.Max(meanPlaces / FirstStepDivisor, 1);
        while (step > 0 && !isTimeUp())
        {
            var smaller = SmallerSizes(places, step);
            var probe = line.Probe(places, smaller);
            if (probe.Unchanged >= enough)
                break;

            if (FindBetterMove(places, smaller, probe, budget, step) is { } moved)
                places = moved;
            else
                step /= 2;
        }
        return places;
    }

    /// <summary>Tries the buffers that would miss places least as donors. Null if no move from them helps.</summary>
    private int[]? FindBetterMove(int[] places, int[] smaller, ProbeResult probe, double budget, int step)
    {
        var donors = Buffers
            .Where(buffer => smaller[buffer] < places[buffer])
            .OrderByDescending(probe.WithChangeTo)
            .Take(MaxDonors);
        foreach (var donor in donors)
        {
            int[] moved = [.. places];
            moved[donor] = smaller[donor];
            var throughput = GrowMostUseful(moved, budget, step, exceptBuffer: donor);
            if (throughput > probe.Unchanged)
                return moved;
        }
        return null;
    }

    /// <summary>Takes up to a step of places from the buffer that loses least throughput for what is saved.</summary>
    /// <returns>False if no buffer can be smaller.</returns>
    private bool TryShrinkLeastUseful(int[] places, int step)
    {
        var smaller = SmallerSizes(places, step);
        var probe = line.Probe(places, smaller);
        var donor = Buffers
            .Where(buffer => smaller[buffer] < places[buffer])
            .OrderBy(LossPerCost)
            .ThenByDescending(buffer => places[buffer])
            .FirstOrDefault(-1);
        if (donor < 0)
            return false;

        places[donor] = smaller[donor];
        return true;

        double LossPerCost(int buffer)
        {
            var saving = space.Costs[buffer] * (places[buffer] - smaller[buffer]);
            return (probe.Unchanged - probe.WithChangeTo(buffer)) / saving;
        }
    }

    /// <summary>Adds up to a step of places to the buffer that gains most throughput for what is spent.</summary>
    /// <returns>The throughput afterwards, or null if no place can be afforded.</returns>
    private double? GrowMostUseful(int[] places, double budget, int step, int? exceptBuffer)
    {
        var larger = LargerSizes(places, budget, step);
        if (exceptBuffer is { } excepted)
            larger[excepted] = places[excepted];
        if (larger.SequenceEqual(places))
            return null;

        var probe = line.Probe(places, larger);
        var receiver = Buffers
            .Where(buffer => larger[buffer] > places[buffer])
            .OrderByDescending(GainPerCost)
            .ThenBy(buffer => places[buffer])
            .First();
        places[receiver] = larger[receiver];
        return probe.WithChangeTo(receiver);

        double GainPerCost(int buffer)
        {
            var expense = space.Costs[buffer] * (larger[buffer] - places[buffer]);
            return (probe.WithChangeTo(buffer) - probe.Unchanged) / expense;
        }
    }

    /// <summary>By buffer: its size with up to a step of places fewer.</summary>
    private int[] SmallerSizes(int[] places, int step) =>
        [.. places.Zip(space.MinPlaces, (size, min) => Math.Max(size - step, min))];

    /// <summary>By buffer: its size with up to a step of places more, if it alone got the rest of the budget.</summary>
    private int[] LargerSizes(int[] places, double budget, int step)
    {
        var budgetLeft = budget + BudgetTolerance - space.CostOf(places);
        var larger = new int[places.Length];
        for (var buffer = 0; buffer < places.Length; buffer++)
        {
            var affordable = (int)Math.Clamp(budgetLeft / space.Costs[buffer], 0, step);
            larger[buffer] = Math.Min(places[buffer] + affordable, space.MaxPlaces[buffer]);
        }
        return larger;
    }

    /// <summary>The step that would make up half of this cost if every buffer took it.</summary>
    private int StepFor(double cost) => (int)Math.Clamp(cost / space.Costs.Sum() / 2, 1, FlowLine.UnlimitedPlaces);
}
