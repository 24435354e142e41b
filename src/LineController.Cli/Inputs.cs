using System.CommandLine;
using System.Globalization;
using System.Net;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Core.Model;

namespace LineController.Cli;

/// <summary>Arguments and options that several commands take. Values are read as the line file reads them, with the same messages.</summary>
internal static class Inputs
{
    public static Argument<string> Line { get; } = new("LINE") { Description = "The line file." };

    public static Option<long> Seed { get; } = new("--seed")
    {
        Description = "The same seed gives the same result.",
        HelpName = "S",
        DefaultValueFactory = _ => 1,
    };

    public static Option<string> Threads { get; } = Text("--threads", "N", "How many cores to use. It changes no result. [default: all]");

    public static Option<string> Text(string name, string placeholder, string description) => new(name) { HelpName = placeholder, Description = description };

    public static LineFile Load(this ParseResult parsed) => Load(parsed.GetRequiredValue(Line));

    public static LineFile Load(string path)
    {
        var file = LineFile.Load(path);
        foreach (var warning in file.Warnings)
            Output.Tell($"warning: {warning}");
        return file;
    }

    public static Node? Value(this ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { } text ? new Node(option.Name, 0) { Name = "It", Scalar = text.Trim() } : null;

    public static int ThreadCount(this ParseResult parsed) => parsed.Value(Threads)?.Whole(1, 1_024) ?? Environment.ProcessorCount;

    /// <summary>Real time, in seconds unless it has a unit.</summary>
    public static TimeSpan? Duration(this ParseResult parsed, Option<string> option) =>
        parsed.Value(option) is { } node ? TimeSpan.FromSeconds(Math.Min(node.PositiveTime(TimeUnit.Second), 4e6)) : null;

    /// <summary>HOST:PORT, or a port alone, which is on loopback.</summary>
    public static IPEndPoint? EndPoint(this ParseResult parsed, Option<string> option)
    {
        if (parsed.Value(option) is not { } node)
            return null;
        var text = node.Text.Split("://")[^1].TrimEnd('/');
        var colon = text.LastIndexOf(':');
        var host = colon <= 0 || text[..colon] == "localhost" ? "127.0.0.1" : text[..colon];
        return IPAddress.TryParse(host, out var address) && ushort.TryParse(text[(colon + 1)..], CultureInfo.InvariantCulture, out var port)
            ? new IPEndPoint(address, port)
            : throw node.Error($"{node.Quoted} is not an address to listen on.", "Write an IP address and a port, such as 127.0.0.1:8080.");
    }

    /// <summary>The path of a file to be written, checked before the long work begins.</summary>
    /// <param name="spare">A line file that must not be written over, nor its tables.</param>
    public static string? Destination(this ParseResult parsed, Option<string> option, LineFile? spare = null)
    {
        if (parsed.GetValue(option) is not { } path)
            return null;
        var inputs = spare?.Source.Tables.Keys.Select(table => Path.Combine(Path.GetDirectoryName(spare.Source.Path) ?? "", table)).Append(spare.Source.Path);
        if (path.Length > 0 && inputs?.Select(Path.GetFullPath).Contains(Path.GetFullPath(path)) == true)
            throw new InputException(option.Name, null, $"It would write over {path}, which the line is read from.", "Give another file.");
        if (path.Length == 0 || Directory.Exists(path))
            throw new InputException(option.Name, null, $"'{path}' is not the name of a file.", "Give the file to write.");
        var folder = Path.GetDirectoryName(Path.GetFullPath(path));
        return Directory.Exists(folder) ? path : throw new InputException(option.Name, null, $"There is no folder {folder}.", "Create it first.");
    }
}
