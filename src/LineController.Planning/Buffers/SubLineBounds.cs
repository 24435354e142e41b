namespace LineController.Planning.Buffers;

/// <summary>What each run of neighbouring buffers must cost at the least, because on their own they could not reach the target for less.</summary>
internal sealed class SubLineBounds
{
    private readonly double[,] least;
    private readonly int offset;

    public SubLineBounds(int buffers) => least = new double[buffers + 1, buffers + 1];

    private SubLineBounds(double[,] least, int offset) => (this.least, this.offset) = (least, offset);

    /// <summary>For the buffers from the first up to, but not including, the second.</summary>
    public double this[int from, int to]
    {
        get => least[offset + from, offset + to];
        set => least[offset + from, offset + to] = value;
    }

    /// <summary>The same bounds, numbered from this buffer.</summary>
    public SubLineBounds From(int first) => new(least, offset + first);

    /// <summary>For each j, the least cost of the buffers before j and of those from j on: the dearest way to cut them into runs.</summary>
    public void Sum(double[] costs, int[] fewest, Span<double> before, Span<double> after)
    {
        var count = costs.Length;
        before[0] = after[count] = 0;
        for (int to = 1, from = count - 1; to <= count; to++, from--)
        {
            before[to] = before[to - 1] + costs[to - 1] * fewest[to - 1];
            for (var cut = 0; cut < to; cut++)
                before[to] = double.MaxNative(before[to], before[cut] + this[cut, to]);
            after[from] = after[from + 1] + costs[from] * fewest[from];
            for (var cut = from + 1; cut <= count; cut++)
                after[from] = double.MaxNative(after[from], after[cut] + this[from, cut]);
        }
    }

    public double OfAll(Space space)
    {
        var (before, after) = (new double[space.Costs.Length + 1], new double[space.Costs.Length + 1]);
        Sum(space.Costs, space.Least, before, after);
        return after[0];
    }
}
