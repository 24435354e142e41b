namespace LineController.Planning.Search;

/// <summary>
/// Minimises a function by trying steps along given directions. Each direction has its own step, which doubles while it
/// pays and halves when it does not. It needs no slopes, and copes with the small ledges that whole parts make.
/// </summary>
/// <param name="leastStep">No step gets shorter. The search ends when no step of this length pays.</param>
/// <param name="legalise">Moves a point to one that is allowed.</param>
internal sealed class PatternSearch(
    IReadOnlyList<double[]> directions,
    double leastStep,
    Func<double[], double[]> legalise
)
{
    // A smaller gain is noise, and would let the search wander off across a plateau.
    private const double LeastRelativeGain = 1e-5;

    // A long chain is moved in this many overlapping stretches.
    private const int Stretches = 6;

    // Up to this length, moving each variable of a chain alone costs about as much as moving its stretches.
    private const int LongestShortChain = Stretches + 2;

    /// <param name="starts">The search goes on from the best of these.</param>
    /// <param name="canAfford">Asked before each evaluation but the first.</param>
    public double[] Minimise(
        IEnumerable<double[]> starts,
        double firstStep,
        Func<double[], double> objective,
        Func<bool> canAfford
    ) => Minimise(starts, [.. directions.Select(_ => firstStep)], objective, canAfford).Point;

    /// <summary>The same with a first step for each direction. It also gives the value at the point found.</summary>
    public (double[] Point, double Value) Minimise(
        IEnumerable<double[]> starts,
        IReadOnlyList<double> firstSteps,
        Func<double[], double> objective,
        Func<bool> canAfford
    )
    {
        var values = new CachedObjective(objective, canAfford);
        var best = starts.Select(legalise).MinBy(values.ValueAt)!;
        var steps = firstSteps.Select(step => Math.Max(step, leastStep)).ToArray();

        var hasMoved = true;
        while (canAfford() && (hasMoved || steps.Any(step => Math.Abs(step) > leastStep)))
        {
            hasMoved = false;
            for (var i = 0; i < directions.Count; i++)
                hasMoved |= MoveAlong(directions[i], ref steps[i], ref best, values);
        }
        return (best, values.ValueAt(best));
    }

    /// <summary>
    /// Makes directions for variables that lie along chains, coarse ones first. A long chain is moved in overlapping
    /// stretches, since neighbours want much the same value and there is no time to try each alone.
    /// </summary>
    /// <param name="variables">How many variables there are.</param>
    /// <param name="chains">The indices of the variables in each chain, in order.</param>
    public static List<double[]> AlongChains(int variables, IEnumerable<int[]> chains)
    {
        var directions = new List<double[]>();
        foreach (var chain in chains)
        {
            foreach (var weightAt in WeightsAlongChain(chain.Length))
            {
                var direction = new double[variables];
                for (var position = 0; position < chain.Length; position++)
                    direction[chain[position]] = weightAt(position);
                directions.Add(direction);
            }
        }
        return directions;
    }

    /// <summary>For each direction, a function that says how far it moves each position of the chain.</summary>
    private static IEnumerable<Func<int, double>> WeightsAlongChain(int length)
    {
        if (length > 1)
            yield return _ => 1;

        if (length <= LongestShortChain)
        {
            foreach (var moved in Enumerable.Range(0, length).Reverse())
                yield return position => position == moved ? 1 : 0;
            yield break;
        }

        var last = length - 1;
        yield return position => position == last ? 1 : 0;

        // Each stretch is a triangle, with its peak where its neighbours have fallen to zero.
        foreach (var stretch in Enumerable.Range(0, Stretches).Reverse())
            yield return position => Math.Max(0, 1 - Math.Abs(position * (Stretches - 1.0) / last - stretch));
    }

    /// <summary>Moves the best point along a direction for as long as that pays, and says whether it moved.</summary>
    /// <param name="step">The direction's step. Its sign remembers which way paid last.</param>
    private bool MoveAlong(double[] direction, ref double step, ref double[] best, CachedObjective values)
    {
        var better = TryStep(best, direction, step, values);
        if (better is null)
        {
            step = -step;
            better = TryStep(best, direction, step, values);
        }

        var hasMoved = better is not null;
        while (better is not null)
        {
            best = better;
            step *= 2;
            better = TryStep(best, direction, step, values);
        }

        step = Math.CopySign(Math.Max(Math.Abs(step) / 2, leastStep), step);
        return hasMoved;
    }

    /// <summary>Returns the point that the step leads to, or null if that is no better.</summary>
    private double[]? TryStep(double[] from, double[] direction, double step, CachedObjective values)
    {
        var next = legalise([.. from.Zip(direction, (value, weight) => value + step * weight)]);
        var isBetter = values.ValueAt(next) < values.ValueAt(from) * (1 - LeastRelativeGain);
        return isBetter ? next : null;
    }

    /// <summary>Evaluates each point once. A point that the budget does not reach counts as infinitely bad.</summary>
    private sealed class CachedObjective(Func<double[], double> objective, Func<bool> canAfford)
    {
        private readonly Dictionary<string, double> known = [];

        public double ValueAt(double[] point)
        {
            var key = string.Join(' ', point);
            if (known.TryGetValue(key, out var value))
                return value;
            if (known.Count > 0 && !canAfford())
                return double.PositiveInfinity;

            value = objective(point);
            known[key] = value;
            return value;
        }
    }
}
