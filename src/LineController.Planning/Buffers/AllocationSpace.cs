namespace LineController.Planning.Buffers;

/// <summary>The allocations that a search may choose from, and what they cost.</summary>
/// <param name="Costs">By buffer: the cost of one place.</param>
/// <param name="MinPlaces">By buffer: the fewest places that it may have.</param>
/// <param name="MaxPlaces">By buffer: the most places that it may have.</param>
internal sealed record AllocationSpace(double[] Costs, int[] MinPlaces, int[] MaxPlaces)
{
    /// <summary>Two costs closer than this are the same.</summary>
    public const double CostTolerance = 1e-7;

    public int BufferCount => Costs.Length;

    /// <summary>The cost of the smallest allocation.</summary>
    public double MinCost => CostOf(MinPlaces);

    /// <summary>The cost of a place in the buffer where that is lowest, or 1 on a line with no buffers.</summary>
    public double CheapestPlaceCost => Costs.DefaultIfEmpty(1).Min();

    /// <summary>Every place costs 1, and every buffer may have from none up to the same number.</summary>
    public static AllocationSpace Uniform(int bufferCount, int maxPlaces) =>
        new(
            Costs: [.. Enumerable.Repeat(1.0, bufferCount)],
            MinPlaces: new int[bufferCount],
            MaxPlaces: [.. Enumerable.Repeat(maxPlaces, bufferCount)]
        );

    /// <summary>A copy of an allocation with another size for one buffer.</summary>
    public static int[] With(int[] places, int buffer, int size)
    {
        int[] changed = [.. places];
        changed[buffer] = size;
        return changed;
    }

    public double CostOf(int[] places)
    {
        var cost = 0.0;
        for (var buffer = 0; buffer < places.Length; buffer++)
            cost += Costs[buffer] * places[buffer];
        return cost;
    }

    /// <summary>The size nearest to <paramref name="places"/> that the buffer may have.</summary>
    public int Clamp(int places, int buffer) => Math.Clamp(places, MinPlaces[buffer], MaxPlaces[buffer]);

    /// <summary>The same space with no buffer larger than it could be in an allocation of this cost.</summary>
    public AllocationSpace CappedAt(double cost)
    {
        var spareBudget = cost - MinCost + CostTolerance;
        var caps = new int[BufferCount];
        for (var buffer = 0; buffer < caps.Length; buffer++)
            caps[buffer] = (int)Math.Min(MaxPlaces[buffer], MinPlaces[buffer] + spareBudget / Costs[buffer]);
        return this with { MaxPlaces = caps };
    }

    /// <summary>
    /// The largest allocation within the budget that has the proportions of <paramref name="shape"/>. More budget never
    /// takes a place from any buffer.
    /// </summary>
    public int[] Scale(int[] shape, double budget) =>
        ShareOut([.. shape.Select((size, buffer) => (double)(size - MinPlaces[buffer]))], budget);

    /// <summary>
    /// The same for sizes that need not be whole, and that are counted from each buffer's fewest places.
    /// </summary>
    public int[] ShareOut(double[] sizes, double budget)
    {
        const int Bisections = 60;
        const double LargestFactor = 2.0 * FlowLine.UnlimitedPlaces;

        // With the half, a factor of 1 rounds to the nearest place, and a buffer with no places gets some in the end.
        // The other trace lets equal buffers grow one at a time, from the middle of the line outwards.
        var middle = (BufferCount - 1) / 2.0 + 0.25;
        double[] weights =
        [
            .. sizes.Select((size, buffer) => size + 0.5 + 1e-6 * (BufferCount - Math.Abs(buffer - middle))),
        ];
        var fits = 0.0;
        var tooLarge = LargestFactor;
        for (var bisection = 0; bisection < Bisections; bisection++)
        {
            var factor = (fits + tooLarge) / 2;
            if (CostOf(ScaledBy(factor)) <= budget + CostTolerance)
                fits = factor;
            else
                tooLarge = factor;
        }
        return ScaledBy(fits);

        int[] ScaledBy(double factor) =>
            [
                .. weights.Select(
                    (weight, buffer) => (int)Math.Min(MinPlaces[buffer] + factor * weight, MaxPlaces[buffer])
                ),
            ];
    }

    /// <summary>The space of some neighbouring buffers on their own.</summary>
    public AllocationSpace Slice(int firstBuffer, int bufferCount)
    {
        var range = firstBuffer..(firstBuffer + bufferCount);
        return new AllocationSpace(Costs[range], MinPlaces[range], MaxPlaces[range]);
    }
}
