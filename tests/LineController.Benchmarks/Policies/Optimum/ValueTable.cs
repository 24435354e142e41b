namespace LineController.Benchmarks.Policies.Optimum;

/// <summary>How much of one figure, such as cost, is still to come from each state of a chain.</summary>
internal sealed class ValueTable
{
    private readonly LineChain.Row[] rows;
    private readonly int levels;
    private readonly double stepLength;

    // What a step adds, by its point in the period, then by WIP and level.
    private readonly double[][] gains;
    private readonly double[] afterPeriod;
    private readonly double[] afterStep;
    private double[] values;
    private double[] scratch;

    /// <param name="steps">In a period, which is the time in which one part is demanded.</param>
    public ValueTable(LineChain chain, int steps, FigureRate rate)
    {
        rows = [.. chain.Rows];
        levels = chain.Truncation.Levels;
        stepLength = 1 / (chain.Demand * steps);
        gains = [.. Enumerable.Range(0, steps + 1).Select(point => GainsAt((double)point / steps))];
        afterPeriod = new double[chain.States];
        afterStep = new double[chain.States];
        values = new double[chain.States];
        scratch = new double[chain.States];

        double[] GainsAt(double phase) =>
            [
                .. from wip in Enumerable.Range(0, chain.Truncation.MostWip + 1)
                from level in Enumerable.Range(chain.Truncation.LowestLevel, levels)
                select stepLength * rate(wip, level, phase),
            ];
    }

    /// <summary>The figure per unit of time.</summary>
    /// <param name="phase">How much of the next part has been demanded, from 0 to 1.</param>
    public delegate double FigureRate(int wip, int level, double phase);

    /// <summary>The values of the states from which this load can be made, lowest level first.</summary>
    public Span<double> Before(LineChain.Load load) => Row(values, load.From)[..^load.LevelsGained];

    /// <summary>The values of the states that those lead to.</summary>
    public Span<double> After(LineChain.Load load) => Row(values, load.To)[load.LevelsGained..];

    /// <summary>Goes back over the end of a period, where the level drops by one.</summary>
    public void BeginPeriod()
    {
        values.CopyTo(afterPeriod, 0);
        for (var row = 0; row < rows.Length; row++)
            Row(afterPeriod, row)[..^1].CopyTo(Row(values, row)[1..]);
    }

    public void BeginStep() => values.CopyTo(afterStep, 0);

    /// <summary>Goes back by one step in which at most one event happens.</summary>
    public void StepBack(int point)
    {
        for (var row = 0; row < rows.Length; row++)
        {
            var result = Row(scratch, row);
            var chanceOfNoEvent = 1.0;
            foreach (var next in rows[row].Events)
                chanceOfNoEvent -= next.Rate * stepLength;

            RowMath.AddWeighted(result, Row(gains[point], rows[row].Wip), chanceOfNoEvent, Row(values, row));
            foreach (var next in rows[row].Events)
                RowMath.AddWeighted(result, result, next.Rate * stepLength, Row(values, next.To));
        }
        (values, scratch) = (scratch, values);
    }

    /// <summary>Makes one step of Heun's method out of two of <see cref="StepBack"/>.</summary>
    public void EndStep() => RowMath.Average(values, afterStep);

    /// <summary>What the period has added to this state's value.</summary>
    public double GainOf(int state) => values[state] - afterPeriod[state];

    private Span<double> Row(double[] table, int row) => table.AsSpan(row * levels, levels);
}
