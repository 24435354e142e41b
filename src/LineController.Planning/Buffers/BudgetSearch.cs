namespace LineController.Planning.Buffers;

/// <summary>
/// Finds how far an allocation has to be scaled, in its proportions, for a line to reach a throughput.
/// </summary>
/// <param name="limit">What the line makes with the most places. It only guides the guesses.</param>
internal sealed class BudgetSearch(Func<int[], double> throughputOf, AllocationSpace space, double limit)
{
    // A guess changes the budget by no more than this factor, and keeps this share of a bracket away from its ends.
    private const double MostChange = 4;
    private const double Margin = 0.1;

    /// <summary>A throughput that is less than this above the target ends the search. The default is none.</summary>
    public double Tolerance { get; init; }

    /// <summary>How many allocations it may try.</summary>
    public int MostTrials { get; init; } = 100;

    /// <summary>Is asked before each trial but the first. The default never stops the search.</summary>
    public Func<bool> IsTimeUp { get; init; } = () => false;

    /// <summary>The smallest allocation of this shape that was found to reach the target. Null if none did.</summary>
    public int[]? Reach(int[] shape, double target)
    {
        var unit = space.CheapestPlaceCost;
        var maxCost = space.CostOf(space.MaxPlaces);
        var budget = space.CostOf(shape);
        var aim = target + Tolerance / 2;
        Trial? tooSmall = null;
        Trial? enough = null;
        for (var count = 0; count < MostTrials && (count == 0 || !IsTimeUp()); count++)
        {
            var places = space.Scale(shape, budget);
            var trial = new Trial(budget, places, throughputOf(places));
            if (trial.Throughput >= target)
                enough = trial;
            else
                tooSmall = trial;

            var isCloseEnough = enough?.Throughput < target + Tolerance;
            var isBracketed = enough?.Budget - tooSmall?.Budget < 2 * unit - AllocationSpace.CostTolerance;
            if (isCloseEnough || isBracketed || enough?.Budget <= space.MinCost || tooSmall?.Budget >= maxCost)
                break;

            var guess =
                enough is null || tooSmall is null
                    ? Extrapolate(trial, aim, count)
                    : Interpolate(tooSmall, enough, aim);
            var lowest = tooSmall?.Budget + unit ?? space.MinCost;
            var highest = enough?.Budget - unit ?? double.PositiveInfinity;
            var inWholePlaces = budget + unit * Math.Round((guess - budget) / unit);
            budget = Math.Max(Math.Min(inWholePlaces, highest), lowest);
        }
        return enough?.Places;
    }

    private static double Interpolate(Trial tooSmall, Trial enough, double aim)
    {
        var share = (aim - tooSmall.Throughput) / (enough.Throughput - tooSmall.Throughput);
        return double.Lerp(tooSmall.Budget, enough.Budget, Math.Clamp(share, Margin, 1 - Margin));
    }

    // What a balanced line loses to its buffers falls as one over their size. Where that guess keeps falling short, its
    // steps are lengthened.
    private double Extrapolate(Trial last, double aim, int earlierGuesses)
    {
        var loss = Math.Max(limit - last.Throughput, 0);
        var lossAimedAt = limit - aim;
        var factor = lossAimedAt > 0 ? Math.Pow(loss / lossAimedAt, 1 + earlierGuesses) : MostChange;
        var (least, most) = last.Throughput < aim ? (1, MostChange) : (1 / MostChange, 1.0);
        if (last.Throughput >= aim && lossAimedAt <= 0)
            factor = least;

        var onePlaceEach = space.Costs.Sum();
        return (last.Budget + onePlaceEach) * Math.Clamp(factor, least, most) - onePlaceEach;
    }

    private sealed record Trial(double Budget, int[] Places, double Throughput);
}
