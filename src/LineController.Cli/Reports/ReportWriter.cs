using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;
using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Core.Files;
using LineController.Core.Model;

namespace LineController.Cli.Reports;

/// <summary>
/// Sends a command's result wherever it was asked for: to the terminal, to a page, to a CSV file. Create it before the
/// long work begins, since that is when it checks the paths.
/// </summary>
/// <param name="inputs">The files that the command reads, which must not be written over.</param>
internal sealed class ReportWriter(ParseResult parsed, CommandOutput output, IEnumerable<string> inputs)
{
    private readonly string? pagePath = parsed.Destination(ReportInputs.Page, inputs);
    private readonly string? csvPath = parsed.Destination(ReportInputs.Csv, inputs);

    public bool WantsPage => pagePath is not null;

    /// <summary>Forwards to <see cref="ReportInputs.AddTo"/>.</summary>
    public static void AddTo(Command command) => ReportInputs.AddTo(command);

    /// <inheritdoc cref="Save(string, Action{TextWriter}, bool)"/>
    public static void Save(string path, string text, bool withByteOrderMark = false) =>
        Save(path, writer => writer.Write(text), withByteOrderMark);

    /// <summary>
    /// Writes a file and says so. It has another name until it is whole, so that a full disk cannot cost the file that
    /// was there.
    /// </summary>
    /// <param name="withByteOrderMark">Excel reads a CSV file as UTF-8 only if it has one.</param>
    public static void Save(string path, Action<TextWriter> write, bool withByteOrderMark = false)
    {
        var draft = $"{path}.{Environment.ProcessId}.tmp";
        try
        {
            using (var writer = new StreamWriter(draft, append: false, new UTF8Encoding(withByteOrderMark)))
                write(writer);

            PutInPlace(draft, path);
            CommandOutput.Tell($"Wrote {path}");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            var cause = $"The file cannot be written: {error.Message}";
            throw new InputException(path, null, cause, "Check the folder's permissions and free space.");
        }
        finally
        {
            if (File.Exists(draft))
                File.Delete(draft);
        }
    }

    /// <summary>Publishes a result as it is.</summary>
    public ExitCode Publish(JsonObject json, Report report) => Publish(() => json, report);

    /// <summary>The same, with JSON that is made only if it is wanted. Making it is much of a short command.</summary>
    public ExitCode Publish(Func<JsonObject> toJson, Report report)
    {
        var json = output.IsJson || csvPath is not null ? toJson() : [];
        output.Show(json, report);

        var warnings = report.Blocks.OfType<TextBlock>().Where(paragraph => paragraph.IsWarning);
        foreach (var warning in warnings)
            CommandOutput.Tell(warning.Text);

        if (pagePath is not null)
            Save(pagePath, HtmlPage.Render(report));

        if (csvPath is not null)
            Save(csvPath, FigureCsv.Render(json), withByteOrderMark: true);

        return ExitCode.Done;
    }

    /// <summary>Publishes a result and whether the demand can be met, which also decides the exit code.</summary>
    /// <param name="shortfall">Why the demand cannot be met, or null if it can.</param>
    public ExitCode Publish(object result, Report report, Shortfall? shortfall) =>
        Publish(() => result, report, shortfall);

    /// <summary>The same, with a result that is made only if it is wanted.</summary>
    public ExitCode Publish(Func<object> toResult, Report report, Shortfall? shortfall)
    {
        if (shortfall is null)
            return Publish(ToJson, report);

        var warning = new TextBlock(shortfall.Message, IsWarning: true);

        // No other advice holds while the demand cannot be met.
        var details = report.Blocks.Where(block => block is not RecommendationBlock);
        Publish(ToJson, report with { Blocks = [ShortfallRecommendation.For(shortfall), warning, .. details] });
        return ExitCode.No;

        JsonObject ToJson()
        {
            var json = CommandOutput.ToJson(toResult());
            json["meetsDemand"] = shortfall is null;
            if (shortfall is not null)
                json["shortfall"] = CommandOutput.ToJson(shortfall);
            return json;
        }
    }

    /// <summary>Publishes a shortfall alone, for a command that has no other answer for so slow a line.</summary>
    public ExitCode PublishShortfall(Plant plant, Shortfall shortfall)
    {
        var report = new Report($"{plant.Id}: no settings can meet the demand", []);
        return Publish(new { Line = plant.Id }, report, shortfall);
    }

    // Only a plain file is replaced. A link is written through, and so is an empty file, since a device looks like one.
    private static void PutInPlace(string draft, string path)
    {
        var target = new FileInfo(path);
        var isLink = target.LinkTarget is not null;
        var mayBeDevice = target.Exists && target.Length == 0;
        if (isLink || mayBeDevice)
            File.WriteAllBytes(path, File.ReadAllBytes(draft));
        else
            File.Move(draft, path, overwrite: true);
    }
}
