using LineController.Planning.Releases;

namespace LineController.Tests.Releases;

/// <summary>The small plants that the release planner is tested on, and the writing of studies of them.</summary>
internal static class TestStudies
{
    public const string OneMachine = """
        line: one
        timeUnit: second
        control: {policy: push}
        machines: [{id: M1, cycleTime: 1}]
        """;

    /// <summary>Two products on two machines. One product comes back to the first machine.</summary>
    public const string Cell = """
        line: cell
        timeUnit: second
        machines:
          - {id: M1, cycleTime: {distribution: exponential, mean: 0.5}}
          - {id: M2, cycleTime: {distribution: gamma, mean: 1, sd: 0.7}, mttf: 50, mttr: 8}
        products: [{id: A, demand: 0.3, route: [M1, M2, M1]}, {id: B, demand: 0.2, route: [M1, M2]}]
        """;

    public const string CellStudy = """
        period: 40
        releaseEvery: 10
        demand: {periods: 8, load: 75%, cv: 30%}
        costs: {wip: 3, stock: 1, backlog: 12}
        data: {periods: 30}
        """;

    /// <summary>Half of the lots that start come out good.</summary>
    public const string ScrapLine = """
        line: scrap
        timeUnit: second
        control: {policy: push}
        machines:
          - {id: M1, cycleTime: 0.2, yield: 80%}
          - {id: M2, cycleTime: {distribution: exponential, mean: 0.3}, yield: 62.5%}
        """;

    public static PlanSearchOptions QuickSearch { get; } = new(Iterations: 20, Replications: 10, Seed: 1, Threads: 1);

    /// <summary>Writes line.yaml and a study of it, and returns the study's path.</summary>
    public static string WriteStudy(this TempFolder folder, string line, string study)
    {
        folder.Write("line.yaml", line);
        return folder.Write("study.yaml", $"study: releases\nline: line.yaml\n{study}");
    }

    public static ReleaseStudy LoadStudy(
        this TempFolder folder,
        string line,
        string study,
        string? demandTable = null
    ) => ReleaseStudyReader.Load(folder.WriteStudy(line, study), demandTable, [], []);

    public static Observations ObserveTwin(ReleaseStudy study, int threads = 1) =>
        ReleasePlanner.ObserveTwin(study, seed: 1, threads, CancellationToken.None);
}
