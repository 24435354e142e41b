using System.Diagnostics;
using LineController.Planning.Search;
using LineController.Twin.Statistics;

namespace LineController.Planning.Releases;

internal sealed record ImproveOptions(int Iterations, int Replications, long Seed, int Threads, IProgress<double>? Progress, CancellationToken Cancellation);

/// <param name="Functions">Null where the releases were searched directly.</param>
/// <param name="Profit">On the seeds of the search, which flatter it.</param>
internal sealed record Candidate(Plan Plan, Functions? Functions, double Profit);

/// <summary>The thesis's six ways to a more profitable plan than least squares gives. All plans are judged on the same seeds.</summary>
internal sealed class Improver(ReleaseStudy study, Observations data, ImproveOptions options) : IDisposable
{
    // Shares of a station's usual load, and of a product's usual demand.
    private static readonly double FunctionScale = Env("FS", 0.004), ReleaseScale = Env("RS", 0.04);

    private readonly PlanRunner runner = new(study, options.Threads);
    private readonly LoadFunctions fitted = LoadFunctions.Fit(study, data);
    private readonly AllocatedProgram?[] programs = new AllocatedProgram?[2];
    private int toJudge = 1;

    /// <summary>So far, so that an interrupted search still has an answer.</summary>
    public Candidate? Best { get; private set; }

    /// <summary>The best profit after each plan that was judged.</summary>
    public List<double> Course { get; } = [];

    public Stopwatch InLp { get; } = new();

    public Stopwatch InTwin { get; } = new();

    private static double Env(string name, double usual) => Environment.GetEnvironmentVariable(name) is { } text ? double.Parse(text, provider: null) : usual;

    /// <summary>Searches the intercepts and slopes.</summary>
    public void SpsaOnFunctions(bool perPeriod)
    {
        var periods = perPeriod ? study.Periods : 1;
        var loads = study.Centres.Select(UsualLoad).ToList();
        // Either of the two moves the station's output at its usual load by the same amount.
        var slots = study.Centres.SelectMany((centre, k) => Enumerable.Repeat(fitted.Of(centre, 0), periods).SelectMany(segments => segments), (centre, segment) => (centre, segment)).ToList();
        double[] start = [.. slots.SelectMany(slot => (double[])[slot.segment.Intercept, slot.segment.Slope])];
        double[] scales = [.. loads.SelectMany(load => Enumerable.Repeat((double[])[FunctionScale * load, FunctionScale], periods * LoadFunctions.Segments)).SelectMany(pair => pair)];
        Search(start, scales, points => Judge(Solve([.. points.Select(Functions)])));

        LoadFunctions Functions(double[] point) => new(study.Centres.Zip(
            point.Chunk(2).Select(pair => new Segment(pair[0], pair[1])).Chunk(LoadFunctions.Segments).Chunk(periods)).ToDictionary(own => own.First.Id, own => own.Second));
    }

    /// <summary>Searches the releases themselves, from the least-squares plan.</summary>
    public void SpsaOnReleases()
    {
        var first = Solve([fitted])[0].Plan;
        // The variables are running totals, so that a step moves lots from one period to the next and leaves the later ones alone.
        double[] start = [.. first.Releases.SelectMany(own => own.Select((_, t) => own.Take(t + 1).Sum()))];
        double[] scales = [.. study.Demand.SelectMany(own => own.Select(_ => Math.Max(ReleaseScale * own.Average(), own.Sum() > 0 ? 0.5 : 0)))];
        Search(start, scales, points => Judge([.. points.Select(point => (first with { Releases = [.. point.Chunk(study.Periods).Select(Steps)] }, (Functions?)null))]));

        static double[] Steps(double[] totals)
        {
            var soFar = 0.0;
            return [.. totals.Select(total => -soFar + (soFar = Math.Max(total, soFar)))];
        }
    }

    /// <summary>
    /// Fits again with weights from the LP's duals. If the plan expected more output than the twin gave, the points below each
    /// line get the weight; if less, those above.
    /// </summary>
    /// <param name="keepsWeights">Build on the last fit and its weights, and not on least squares each time.</param>
    public void Refit(bool perPeriod, bool keepsWeights)
    {
        var (functions, periods) = (fitted, perPeriod ? study.Periods : 1);
        var points = study.Centres.Select(centre => LoadFunctions.Split(data.LoadAndOutput(centre))).ToList();
        var weights = new Dictionary<(int, int, int), double[]>();
        for (toJudge = options.Iterations + 1; Course.Count < toJudge;)
        {
            var plan = Solve([functions])[0].Plan;
            var isOver = plan.Output.Sum(own => own.Sum()) > Judge(plan, functions).Average(run => run.Output.Sum(own => own.Sum()));
            var last = functions;
            functions = new(study.Centres.Index().ToDictionary(centre => centre.Item.Id, centre => Enumerable.Range(0, periods).Select(t =>
                Enumerable.Range(0, LoadFunctions.Segments).Select(segment => Weighted(centre.Index, t, segment)).ToArray()).ToArray()));

            Segment Weighted(int k, int t, int segment)
            {
                var price = perPeriod ? programs[0]!.PriceOf(k, t, segment) : Enumerable.Range(0, study.Periods).Average(each => programs[0]!.PriceOf(k, each, segment));
                var (weight, line) = (Math.Max(100 * price / Math.Max(plan.Cost, 1e-9), 1), (keepsWeights ? last : fitted).Of(study.Centres[k], t)[segment]);
                var kept = weights.GetValueOrDefault((k, t, segment));
                if (weight == 1 && kept is null)
                    return line;
                double[] own = [.. points[k][segment].Select((point, i) => point[1] <= line.At(point[0]) == isOver ? weight : kept?[i] ?? 1)];
                return LoadFunctions.Line(points[k][segment], keepsWeights ? weights[(k, t, segment)] = own : own);
            }
        }
    }

    /// <summary>Only plans with these functions.</summary>
    public void Take(Functions functions)
    {
        using var program = functions.ProgramFor(study);
        Judge(program.Solve(), functions);
    }

    public void Dispose() => Array.ForEach(programs, program => program?.Dispose());

    private double UsualLoad(WorkCentre centre) => Math.Max(centre.Sum([.. study.Layout.Operations.Select(operation => study.Demand[operation.Product].Average())]), 1);

    private void Search(double[] start, double[] scales, Func<double[][], double[]> costs)
    {
        toJudge = 3 * options.Iterations + 1;
        new Spsa(scales, options.Seed) { Step = Env("ST", 1), Tolerance = Env("TO", 0.5) }.Minimise(start, options.Iterations, costs);
    }

    // Each side of a perturbation has its own LP, so what either starts from does not depend on the threads.
    private (Plan Plan, Functions? Functions)[] Solve(LoadFunctions[] each)
    {
        InLp.Start();
        var plans = Replicate.Times(each.Length, options.Threads, i =>
            ((programs[i] = programs[i]?.Take(each[i]) ?? new AllocatedProgram(study, each[i])).Solve(), (Functions?)each[i]));
        InLp.Stop();
        return plans;
    }

    private double[] Judge((Plan Plan, Functions? Functions)[] plans) => [.. plans.Select(one => -Judge(one.Plan, one.Functions).Average(run => run.Profit))];

    private Realised[] Judge(Plan plan, Functions? functions)
    {
        InTwin.Start();
        var runs = runner.Judge(plan.Releases, options.Seed, options.Replications, Best is null ? default : options.Cancellation);
        InTwin.Stop();
        if (runs.Average(run => run.Profit) is var profit && !(profit <= Best?.Profit))
            Best = new Candidate(plan, functions, profit);
        Course.Add(Best!.Profit);
        options.Progress?.Report((double)Course.Count / toJudge);
        return runs;
    }
}
