using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Planning.Releases;
using LineController.Planning.Releases.Rolling;

namespace LineController.Cli.Plans;

/// <summary><c>linectl plan releases</c>, which plans by one or more methods, or with saved functions.</summary>
internal sealed class ReleasesCommand : LinectlCommand
{
    private const int DefaultReplications = 15;

    public ReleasesCommand()
        : base("releases", "Decide what to release when, allowing for lead times that grow with load.")
    {
        ReleaseInputs.AddTo(this);
    }

    protected override async Task<ExitCode> RunAsync(
        ParseResult parsed,
        CommandOutput output,
        CancellationToken cancellation
    )
    {
        var filesRead = ReleaseInputs.InputFiles(parsed);
        var study = LoadStudy(parsed, filesRead);
        var writer = new ReportWriter(parsed, output, filesRead);
        var tableDestination = parsed.Destination(ReleaseInputs.Out, filesRead);
        var functionsDestination = parsed.Destination(ReleaseInputs.SaveFunctions, filesRead);

        var functionsFile = parsed.GetValue(ReleaseInputs.Functions);
        if (functionsFile is not null)
            RefuseOptionsOfFitting(parsed);

        // The line is asked before the search, so that a wrong address shows at once.
        using var feed = ReleaseFeed.FromOptions(parsed, study);
        if (feed is not null)
            await feed.ReadLineAsync(cancellation);

        var findings = functionsFile is not null
            ? PlanWithSavedFunctions(study, functionsFile)
            : PlanByMethods(parsed, study, needsFunctions: functionsDestination is not null, cancellation);
        if (feed is not null && findings.Rolling is { } rolling)
            findings = findings with { Feed = await feed.RunAsync(rolling.Planner, cancellation) };
        new ReleaseReport(findings).Publish(writer);

        var chosen = findings.Chosen;
        if (tableDestination is not null)
            ReleaseTable.Save(tableDestination, study, chosen.Plan);
        if (functionsDestination is not null)
            ReportWriter.Save(functionsDestination, FunctionsFile.Serialise(study, chosen.Method, chosen.Functions!));

        var isFeedCutShort = feed is not null && findings.Feed is null;
        return isFeedCutShort ? ExitCode.Interrupted : ExitCode.Done;
    }

    private static ReleaseStudy LoadStudy(ParseResult parsed, List<string> filesRead)
    {
        var warnings = new List<Problem>();
        var path = parsed.GetRequiredValue(ReleaseInputs.Study);
        var study = ReleaseStudyReader.Load(path, parsed.GetValue(ReleaseInputs.Demand), warnings, filesRead);
        foreach (var warning in warnings)
            CommandOutput.Tell($"warning: {warning}");
        return study;
    }

    private static ReleaseFindings PlanWithSavedFunctions(ReleaseStudy study, string path)
    {
        var file = FunctionsFile.Read(path, study);
        var changedStations = file.ChangedStations(study);
        if (changedStations.Count > 0)
        {
            CommandOutput.Tell(
                $"warning: {path}: The capacity of {string.Join(", ", changedStations)} has changed "
                    + "since these functions were fitted. Fit them again."
            );
        }

        var result = new MethodResult(file.Method, file.Functions.Solve(study).WithinNeed(study), file.Functions);
        return new ReleaseFindings(study, Observations: null, [result], result);
    }

    private static void RefuseOptionsOfFitting(ParseResult parsed)
    {
        Option[] options =
        [
            ReleaseInputs.Method,
            ReleaseInputs.Iterations,
            ReleaseInputs.Replications,
            ReleaseInputs.Data,
            ReleaseInputs.Rolling,
            ReleaseInputs.ForecastError,
            ReleaseInputs.Feed,
        ];
        var stray = Array.Find(options, option => parsed.GetResult(option) is { Implicit: false });
        if (stray is null)
            return;
        throw new InputException(
            stray.Name,
            null,
            "Saved functions are used as they are.",
            "Leave it out, or leave out --functions."
        );
    }

    private static ReleaseFindings PlanByMethods(
        ParseResult parsed,
        ReleaseStudy study,
        bool needsFunctions,
        CancellationToken cancellation
    )
    {
        var methods = ReleaseInputs.ReadMethods(parsed);
        if (needsFunctions)
            CheckThatFunctionsAreFitted(methods);
        var options = ReadSearchOptions(parsed, cancellation);
        var forecastError = ReleaseInputs.ReadForecastError(parsed);

        var records = parsed.GetValue(ReleaseInputs.Data) ?? [];
        var observations =
            records.Length > 0
                ? new RecordedObservations(parsed, records, study).Read(cancellation)
                : ReleasePlanner.ObserveTwin(study, options.Seed, options.Threads, cancellation);
        var results = RunMethods(new ReleasePlanner(study, observations), methods, options);

        var eligible = results
            .Where(result => methods.Contains(result.Method))
            .Where(result => !needsFunctions || result.Functions is not null);
        var chosen = ReleasePlanner.Choose(eligible) ?? results[0];
        var rolling = forecastError is { } error
            ? JudgeRolling(new RollingHorizon(study, observations, chosen.Plan), error, options)
            : null;
        return new ReleaseFindings(study, observations, results, chosen)
        {
            Bound = CapacityBoundLp.LowestCost(study),
            Rolling = rolling,
            IsInterrupted = cancellation.IsCancellationRequested,
        };
    }

    /// <summary>Null if the user interrupts.</summary>
    private static RollingResult? JudgeRolling(RollingHorizon horizon, double forecastError, PlanSearchOptions options)
    {
        return CommandOutput.WithProgress("rolling horizon", bar =>
            horizon.RunUnlessCancelled(forecastError, options with { Progress = bar })
        );
    }

    private static void CheckThatFunctionsAreFitted(List<string> methods)
    {
        if (methods.Exists(ReleaseMethods.FitsFunctions))
            return;
        throw new InputException(
            ReleaseInputs.SaveFunctions.Name,
            null,
            $"{methods[0]} fits no functions.",
            "Choose another method."
        );
    }

    private static PlanSearchOptions ReadSearchOptions(ParseResult parsed, CancellationToken cancellation) =>
        new(
            Iterations: parsed.Value(ReleaseInputs.Iterations)?.Whole(1, 100_000),
            Threads: parsed.ThreadCount(),
            Seed: parsed.GetValue(CommonInputs.Seed),
            Replications: parsed.Value(ReleaseInputs.Replications)?.Whole(1, 10_000) ?? DefaultReplications
        )
        {
            Cancellation = cancellation,
        };

    /// <summary>Runs the baseline, and then each other method until the user interrupts.</summary>
    private static List<MethodResult> RunMethods(
        ReleasePlanner planner,
        List<string> methods,
        PlanSearchOptions options
    )
    {
        var results = new List<MethodResult>();
        foreach (var method in methods.Prepend(ReleaseMethods.Baseline).Distinct())
        {
            results.Add(
                CommandOutput.WithProgress(method, bar => planner.Plan(method, options with { Progress = bar }))
            );
            if (options.Cancellation.IsCancellationRequested)
                break;
        }
        return results;
    }
}
