using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Planning.Investment;
using LineController.Planning.Investment.Evaluation;
using LineController.Planning.Investment.Optimisation;

namespace LineController.Cli.Plans;

/// <summary>'linectl plan capacity': searches for plans of which machines to buy, and reports on the best.</summary>
internal sealed class CapacityCommand : LinectlCommand
{
    private const int DefaultPopulation = 60;
    private const int DefaultGenerations = 60;

    private readonly Argument<string> studyFile = new("STUDY")
    {
        Description = "The study: a line, a catalogue of machines and crews, and the demands that may come.",
    };

    private readonly Option<string> search = CommonInputs.Text(
        "--search",
        "NAME",
        "induction, enumerate, marginal or genetic. "
            + "[default: induction if small, else marginal; with a quality model, enumerate if small, else genetic]"
    );

    private readonly Option<string> generations = CommonInputs.Text(
        "--generations",
        "N",
        $"Of the genetic search. [default: {DefaultGenerations}]"
    );

    private readonly Option<string> population = CommonInputs.Text(
        "--population",
        "N",
        $"Of the genetic search. [default: {DefaultPopulation}]"
    );

    private readonly Option<bool> hedging = new("--hedging")
    {
        Description = "Judge each plan under hedging control too.",
    };

    private readonly Option<string> choose = CommonInputs.Text(
        "--choose",
        "N",
        "The plan of the front to look into and to export. [default: 1, the cheapest]"
    );

    private readonly Option<string> period = CommonInputs.Text("--period", "N", "The period to export. [default: 1]");

    private readonly Option<string> outFile = CommonInputs.Text(
        "--out",
        "FILE",
        "Write that plan in that period as a line file, under its likeliest demand."
    );

    private readonly Option<string> checkpointFile = CommonInputs.Text(
        "--checkpoint",
        "FILE",
        "Keep the simulations here, to ask again quickly. "
            + "Without it they are kept only until the search is done, so that it can be resumed."
    );

    public CapacityCommand()
        : base("capacity", "Decide which machines to buy and crews to hire, and when, under uncertain demand.")
    {
        Arguments.Add(studyFile);
        this.Take(
            search,
            generations,
            population,
            hedging,
            choose,
            period,
            outFile,
            checkpointFile,
            CommonInputs.Seed,
            CommonInputs.Threads
        );
        ReportWriter.AddTo(this);
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, CommandOutput output, CancellationToken cancellation)
    {
        var path = parsed.GetRequiredValue(studyFile);
        List<string> filesRead = [path];
        var study = LoadStudy(path, filesRead);
        var writer = new ReportWriter(parsed, output, filesRead);
        var request = ReadRequest(parsed, study, filesRead);

        var plantEvaluator = new PlantEvaluator(study, request.SearchSeed);
        var evaluator = new InvestmentEvaluator(plantEvaluator, request.Threads, isAdaptive: false, cancellation);
        var kind = ChooseSearch(parsed, new CapacitySearch(evaluator));

        var fingerprint = Checkpoint.Fingerprint(filesRead, request.Seed);
        using var checkpoint = CapacityCheckpoint.Open(request.CheckpointPath, fingerprint, plantEvaluator);
        using var resumeHint = cancellation.Register(checkpoint.PrintResumeHint);

        var found = Search(evaluator, kind, request);
        if (found.Front[0].BrokenLimit is not null)
        {
            PublishNoPlan(study, found, writer);
            checkpoint.Complete();
            return Task.FromResult(ExitCode.No);
        }

        var result = Appraise(evaluator, found, request);
        Publish(result, request, writer);
        if (!result.IsInterrupted)
            checkpoint.Complete();

        return Task.FromResult(ExitCode.Done);
    }

    private static CapacityStudy LoadStudy(string path, List<string> filesRead)
    {
        var warnings = new List<Problem>();
        var study = CapacityStudyReader.Load(path, warnings, filesRead);
        foreach (var warning in warnings)
            CommandOutput.Tell($"warning: {warning}");

        return study;
    }

    private Request ReadRequest(ParseResult parsed, CapacityStudy study, List<string> filesRead) =>
        new(
            ExportPath: parsed.Destination(outFile, filesRead),
            CheckpointPath: parsed.Destination(checkpointFile, filesRead),
            Seed: parsed.GetValue(CommonInputs.Seed),
            Threads: parsed.ThreadCount(),
            PeriodNumber: parsed.Value(period)?.Whole(1, study.Demand.Periods) ?? 1,
            Population: parsed.Value(population)?.Whole(4, 2_000) ?? DefaultPopulation,
            Generations: parsed.Value(generations)?.Whole(0, 100_000) ?? DefaultGenerations,
            PlanNumber: parsed.Value(choose)?.Whole(1, 1_000) ?? 1,
            WithHedging: parsed.GetValue(hedging)
        );

    private SearchKind ChooseSearch(ParseResult parsed, CapacitySearch capacitySearch)
    {
        var kind = parsed.Value(search)?.OneOf<SearchKind>() ?? capacitySearch.DefaultKind;
        if (capacitySearch.WhyTooLargeFor(kind) is { } cause)
            throw new InputException(
                search.Name,
                null,
                cause,
                "Choose another search, or give the types a lower 'most'."
            );

        return kind;
    }

    private static T WithProgress<T>(string what, Func<Action<double>, T> work) =>
        CommandOutput.WithProgress(what, bar => work(share => bar?.Report(share)));

    private static SearchResult Search(InvestmentEvaluator evaluator, SearchKind kind, Request request)
    {
        var genetic = new GeneticSettings(request.Seed, request.Population, request.Generations);
        return WithProgress("Searching", progress => new CapacitySearch(evaluator, progress).Run(kind, genetic));
    }

    /// <summary>Works out one part of the result after another, until all are there or the user interrupts.</summary>
    private CapacityResult Appraise(InvestmentEvaluator evaluator, SearchResult found, Request request)
    {
        var appraiser = new PlanAppraiser(evaluator, request.AppraisalSeed, request.Threads, evaluator.Cancellation);

        // A best plan so far has to be judged on new seeds too, so this one does not heed the interruption.
        var finisher = new PlanAppraiser(evaluator, request.AppraisalSeed, request.Threads, CancellationToken.None);
        CapacityResult? result = null;
        try
        {
            result = AppraiseFront(appraiser, evaluator, found, request);

            var givenPlans = evaluator.Study.GivenPlans;
            var givenAppraisals = appraiser.Appraise([.. givenPlans.Values], request.WithHedging);
            result = result with { GivenPlans = givenPlans.Keys.Zip(givenAppraisals).ToDictionary() };
            result = result with { MarginalValues = appraiser.MarginalValues(result.ChosenPlan) };
            if (SearchAdaptive(result) is { } adaptive)
                result = result with { Adaptive = finisher.Appraise(adaptive) };
        }
        catch (OperationCanceledException)
        {
            // The plans of a front that is cut short have other numbers, so the choice falls back on the cheapest.
            result ??= new CapacityResult(evaluator, found.Optimality, finisher.AppraiseBriefly(found.Front), 1);
        }
        return result with { IsInterrupted = evaluator.Cancellation.IsCancellationRequested };
    }

    private CapacityResult AppraiseFront(
        PlanAppraiser appraiser,
        InvestmentEvaluator evaluator,
        SearchResult found,
        Request request
    )
    {
        var front = WithProgress("Judging on new seeds", progress =>
            appraiser.AppraiseFront(found.Front, request.WithHedging, progress)
        );
        if (request.PlanNumber > front.Count)
        {
            var cause = $"The front has {Formatting.Count(front.Count, "plan")}.";
            throw new InputException(choose.Name, null, cause, "Choose one of them.");
        }
        return new CapacityResult(evaluator, found.Optimality, front, request.PlanNumber);
    }

    private static AdaptiveSearchResult? SearchAdaptive(CapacityResult result) =>
        WithProgress("Searching adaptive plans", progress =>
            new AdaptiveSearch(result.Evaluator, progress).Run(result.ChosenPlan, result.Optimality)
        );

    private static void Publish(CapacityResult result, Request request, ReportWriter writer)
    {
        var json = CommandOutput.ToJson(new CapacityJson(result).Build());
        writer.Publish(json, new CapacityReport(result).Build());
        if (request.ExportPath is not null)
            ReportWriter.Save(request.ExportPath, ChosenPlanAsLineFile(result, request.PeriodNumber));
    }

    private static void PublishNoPlan(CapacityStudy study, SearchResult found, ReportWriter writer) =>
        writer.Publish(CommandOutput.ToJson(CapacityJson.NoPlan(found)), CapacityReport.NoPlan(study, found));

    private static string ChosenPlanAsLineFile(CapacityResult result, int periodNumber)
    {
        var study = result.Study;
        var nodes = study.Demand.Nodes;
        var likeliest = study.Demand.NodesIn(periodNumber - 1).MaxBy(node => nodes[node].Probability);

        var counts = result.Evaluator.Decisions.CountsAt(result.ChosenPlan, likeliest);
        var buffers = nodes[likeliest].HasDemand ? result.ChosenBuffersAt(likeliest) : [];
        var plant = result.Evaluator.PlantEvaluator.PlantWith(counts, buffers);

        var comment =
            $"Plan {result.ChosenNumber} in period {periodNumber}, under its likeliest demand. "
            + "'linectl tune' finds its hedging point.";
        return LineFileWriter.Write(study.WithSteadyDemand(plant, nodes[likeliest].Demand), [comment]);
    }

    /// <summary>What the options ask for. Plans and periods are numbered from 1.</summary>
    private sealed record Request(
        string? ExportPath,
        string? CheckpointPath,
        long Seed,
        int Threads,
        int PeriodNumber,
        int Population,
        int Generations,
        int PlanNumber,
        bool WithHedging
    )
    {
        // Searches simulate on even seeds and appraisals on odd ones, so the two never share random numbers.
        public long SearchSeed => 2 * Seed;

        public long AppraisalSeed => 2 * Seed + 1;
    }
}
