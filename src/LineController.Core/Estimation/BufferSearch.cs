namespace LineController.Core.Estimation;

/// <summary>
/// Solves a <see cref="BufferProgram"/>. It is not convex, so the search descends from several starts, joins the best
/// stretches of what they reach, and descends once more from there.
/// </summary>
internal static class BufferSearch
{
    // First barriers: one that lets a descent go far from its start, and one that only mends the joins.
    private const double WideBarrier = 0.1;
    private const double NarrowBarrier = 1e-5;

    // In machines. Shorter sections have more cuts, and longer ones take more steps.
    private const int SectionLength = 48;

    // At low loads starving is passed on along the whole line, which no section sees.
    private const int StartsBesideSections = 3;

    /// <summary>
    /// How many starts each line of a plant gets. The work is at most a fixed number of steps for each start and stage,
    /// so large plants get fewer.
    /// </summary>
    /// <param name="stages">In all of the plant's lines together.</param>
    public static int StartsFor(int stages) =>
        stages switch
        {
            <= 200 => 24,
            <= 20_000 => 8,
            _ => 1,
        };

    public static StageEstimate[] Solve(Stage[] stages, double demand, int starts)
    {
        var program = new BufferProgram(stages);
        var isInSections = stages.Length > SectionLength && starts > 1;
        var solutions = DescendFromStarts(program, isInSections ? StartsBesideSections : starts);
        if (isInSections)
        {
            // Each machine is in two sections, which share its starts.
            solutions.Add(BySections(stages, shift: 0, starts / 2));
            solutions.Add(BySections(stages, shift: SectionLength / 2, starts / 2));
        }
        return program.EstimateStages(Join(program, solutions), demand);
    }

    /// <summary>
    /// Solves sections of a long line as if each were a line, which takes far fewer steps. That is wrong only near the
    /// cuts, where a second set of sections, shifted by half of their length, is right.
    /// </summary>
    private static double[] BySections(Stage[] stages, int shift, int starts)
    {
        var fractions = new List<double>();
        for (var first = -shift; first < stages.Length; first += SectionLength)
        {
            var section = new BufferProgram(stages[Math.Max(first, 0)..Math.Min(first + SectionLength, stages.Length)]);
            fractions.AddRange(Join(section, DescendFromStarts(section, starts)));
        }
        return [.. fractions];
    }

    private static List<double[]> DescendFromStarts(BufferProgram program, int starts)
    {
        var descent = new InteriorPointDescent(program);

        // With no starving or blocking at all, no level or space is negative. So there is always a valid answer.
        List<double[]> solutions = [new double[program.UpperBounds.Length]];
        for (var start = 0; start < starts; start++)
        {
            // Barriers differ too, as they lead to different optima.
            var barrier = WideBarrier / (1 + 2 * (start % 3));
            solutions.Add(descent.Descend(StartingPoint(program, start), barrier));
        }
        return solutions;
    }

    private static double[] Join(BufferProgram program, List<double[]> solutions)
    {
        var spliced = SolutionSplicer.Splice(program, solutions);
        var mended = new InteriorPointDescent(program).Descend(spliced, NarrowBarrier);
        return SolutionSplicer.Splice(program, [spliced, mended]);
    }

    private static double[] StartingPoint(BufferProgram program, int start) =>
        start switch
        {
            0 => SplitSpareTime(program, _ => 0.5),
            1 => SplitSpareTime(program, _ => 0),
            2 => SplitSpareTime(program, _ => 1),
            3 => new double[program.UpperBounds.Length],
            4 => SplitSpareTime(program, machine => machine % 2),
            5 => SplitSpareTime(program, machine => 1 - machine % 2),
            _ => ScatteredPoint(program, start),
        };

    /// <summary>
    /// The point where each machine is starved for a share of its spare time, and blocked for the rest.
    /// </summary>
    private static double[] SplitSpareTime(BufferProgram program, Func<int, double> starvedShare)
    {
        var fractions = new double[program.UpperBounds.Length];
        for (var machine = 0; machine < program.MachineCount; machine++)
        {
            var starved = BufferProgram.StarvedIndex(machine);
            var blocked = BufferProgram.BlockedIndex(machine);
            fractions[starved] = program.UpperBounds[starved] * starvedShare(machine);
            fractions[blocked] = program.UpperBounds[blocked] * (1 - starvedShare(machine));
        }
        return fractions;
    }

    /// <summary>A point with no pattern, at which about half of the fractions are 0.</summary>
    private static double[] ScatteredPoint(BufferProgram program, int start)
    {
        var fractions = SplitSpareTime(program, machine => Scatter(machine, start));
        for (var i = 0; i < fractions.Length; i++)
        {
            if (Scatter(fractions.Length + i, start) < 0.5)
                fractions[i] = 0;
        }
        return fractions;
    }

    /// <summary>
    /// A number from 0 to 1 that looks random, and is the same in every run. Multiples of an irrational number spread
    /// their fractional parts evenly.
    /// </summary>
    private static double Scatter(int index, int start)
    {
        var position = index + 1.0;
        return position * (position + start) * start * Math.Sqrt(2) % 1;
    }
}
