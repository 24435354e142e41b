using System.Text;
using LineController.Service.Signals;

namespace LineController.Service.Probing;

/// <summary>
/// Writes a survey as a site file to start from. Every value is in it: under the signal that its name suggests, or as a
/// comment.
/// </summary>
internal sealed class StarterSiteFile
{
    private const string Heading = """
        # A start for a site file. Signals were guessed from their names or behaviour; the rest is in the comments.
        # Rename LINE and the machines to match the line file, then check it: linectl probe LINE.yaml --site THIS.yaml
        version: 1
        mode: shadow
        """;

    // Whatever is within a machine begins with one of these.
    private const string Active = "    ";
    private const string CommentedOut = "    # ";

    private readonly StringBuilder text = new();
    private readonly Dictionary<string, string> sourceNames = [];
    private readonly HashSet<string> machineIds = [];

    private StarterSiteFile() { }

    public static string Write(Survey survey)
    {
        var file = new StarterSiteFile();
        file.WriteLine(Heading);
        file.WriteSources(survey);
        file.WriteLine("lines:");
        file.WriteLine("  LINE:");
        foreach (var values in survey.Findings.GroupBy(value => (value.Source, value.Owner)))
            file.WriteMachine(values.Key.Source, values.Key.Owner, GuessRoles(values));
        if (!survey.IsComplete)
            file.WriteLine($"# There was more than these {Survey.MostValues} values.");
        return file.text.ToString();
    }

    // Where several names suggest one role, the first gets it.
    private static List<Guess> GuessRoles(IEnumerable<ProbedValue> values)
    {
        var rolesGiven = new HashSet<SignalRole>();
        var guesses = new List<Guess>();
        foreach (var value in values)
        {
            var role = SignalGuesser.Guess(value.Name);
            var isFirst = role is not null && rolesGiven.Add(role.Value);
            guesses.Add(new Guess(value, isFirst ? role : null));
        }
        return guesses;
    }

    private void WriteSources(Survey survey)
    {
        WriteLine("sources:");
        foreach (var source in survey.Findings.Select(value => value.Source).Distinct())
        {
            var name = $"source{sourceNames.Count + 1}";
            sourceNames[source] = name;
            WriteLine($"  {name}: {{{source}}}");
        }
    }

    private void WriteMachine(string source, string owner, List<Guess> guesses)
    {
        // Nothing can be controlled without a count, so an owner that has none is most likely no machine.
        var hasCount = guesses.Exists(guess => guess.Role is SignalRole.Started or SignalRole.Finished);
        var margin = hasCount ? Active : CommentedOut;
        WriteLine($"{margin}{SiteSyntax.Quote(ChooseMachineId(owner))}:");
        WriteLine($"{margin}  source: {sourceNames[source]}");

        foreach (var guess in guesses)
        {
            if (guess.Role is { } role)
                WriteValue(margin, SiteSyntax.Word(role), guess.Value);
        }
        foreach (var guess in guesses.Where(guess => guess.Role is null))
            WriteValue(CommentedOut, "?", guess.Value);
    }

    // The last level of the owner's path is the id, unless another machine has that already.
    private string ChooseMachineId(string owner)
    {
        var lastLevel = owner.Split('/')[^1];
        if (lastLevel.Length > 0 && machineIds.Add(lastLevel))
            return lastLevel;
        return owner.Replace('/', '-');
    }

    private void WriteValue(string margin, string key, ProbedValue value)
    {
        var shown = SignalValues.Show(value.Value);
        var remark = value.Type is null ? shown : $"{shown} ({value.Type})";
        if (value.Remark is not null)
            remark += $", {value.Remark}";
        WriteLine($"{margin}  {key}: {{{value.Where}}}   # {remark}");
    }

    private void WriteLine(string line) => text.Append(line).Append('\n');

    /// <summary>A value, and the role that it is given if any.</summary>
    private sealed record Guess(ProbedValue Value, SignalRole? Role);
}
