using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Planning;
using LineController.Planning.Buffers;

namespace LineController.Cli.Plans;

/// <summary>
/// <c>linectl plan buffers</c>. It takes a table of measured times, a line file or a study of the bounding procedure,
/// and hands each to its own code.
/// </summary>
internal sealed class BuffersCommand : LinectlCommand
{
    public BuffersCommand()
        : base("buffers", "Find the least buffer space that reaches a throughput, with proof.")
    {
        BufferInputs.AddTo(this);
        ReportWriter.AddTo(this);
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, CommandOutput output, CancellationToken cancellation)
    {
        var search = BufferInputs.ReadSearch(parsed, cancellation);
        CheckQuestion(parsed, search.Method);

        var linePath = parsed.GetValue(BufferInputs.Line);
        var tablePath = parsed.GetValue(BufferInputs.Times);
        if (tablePath is not null && linePath is null)
            return Task.FromResult(new BuffersForTable(parsed, search).Run(tablePath, output));
        if (linePath is not null && tablePath is null)
            return Task.FromResult(RunLineOrStudy(parsed, output, linePath, search));
        throw new InputException(
            "linectl",
            null,
            "Give either a line file or --times.",
            "See 'linectl plan buffers --help'."
        );
    }

    /// <summary>At most one question may be asked, and the method must be able to answer it.</summary>
    private static void CheckQuestion(ParseResult parsed, AllocationMethod method)
    {
        Option<string>[] questions =
        [
            BufferInputs.Throughput,
            BufferInputs.Space,
            BufferInputs.Price,
            BufferInputs.Capacities,
        ];
        var asked = Array.FindAll(questions, option => BufferInputs.IsGiven(parsed, option));
        if (asked.Length > 1)
        {
            throw new InputException(
                asked[1].Name,
                null,
                $"It asks another question than {asked[0].Name}.",
                "Give one of the two."
            );
        }
        var needsDefaultMethod = asked.Contains(BufferInputs.Space) || asked.Contains(BufferInputs.Price);
        if (needsDefaultMethod && method != AllocationMethod.Branch)
        {
            throw new InputException(
                BufferInputs.Method.Name,
                null,
                $"Only the default method answers {asked[0].Name}.",
                "Leave it out."
            );
        }
    }

    private static ExitCode RunLineOrStudy(
        ParseResult parsed,
        CommandOutput output,
        string path,
        AllocationSearch search
    )
    {
        if (StudyFile.Read(path, "buffers", []) is not { } studyFile)
            return new BuffersForLine(parsed, search).Run(CommonInputs.Load(path), output);

        var study = BoundsStudy.Read(studyFile);
        var writer = new ReportWriter(parsed, output, [path]);
        var rows = study.Run(parsed.GetValue(CommonInputs.Seed), search);
        return new BoundsStudyReport(study, rows).Publish(writer);
    }
}
