using LineController.Core.Files;
using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Planning.Tuning;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace LineController.Service.Lines;

/// <summary>
/// Keeps a running line in step with its file. A change is taken up within two seconds; a file that is wrong, or only
/// half saved, leaves the line as it is.
/// </summary>
internal sealed class SettingsKeeper(LineFile file, TimeProvider time, ILogger logger) : BackgroundService
{
    // Polled, because change notices do not cross container mounts and network shares.
    private static readonly TimeSpan PollEvery = TimeSpan.FromMilliseconds(500);

    private LineWorker? worker;
    private Configured? current;
    private volatile string? problem;

    /// <summary>What is wrong with the file as it now stands on disk.</summary>
    public string? Problem => problem;

    /// <summary>The configuration to start with, given the journal's last.</summary>
    public Configured Begin(Configured? last) => current = Configure(last);

    public void Serve(LineWorker line) => worker = line;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(PollEvery, time);
        // The demo's line has no file.
        var (onDisk, settled, taken) = (File.Exists(file.Source.Path), Stamp(), "");
        while (onDisk && await timer.WaitForNextTickAsync(stoppingToken))
        {
            // Only once it has stood still for a poll, as editors save in several steps.
            var stamp = Stamp();
            if (stamp == settled && stamp != taken && Reload())
                taken = stamp;
            settled = stamp;
        }
    }

    private static bool Same(LineSource a, LineSource b) => a.Text == b.Text
        && a.Tables.Count == b.Tables.Count
        && a.Tables.All(table => b.Tables.TryGetValue(table.Key, out var other) && table.Value.AsSpan().SequenceEqual(other));

    private string Stamp() => string.Join(' ', file.Source.Tables.Keys
        .Select(table => Path.Combine(Path.GetDirectoryName(file.Source.Path) ?? "", table))
        .Append(file.Source.Path)
        .Select(Version));

    // Kubernetes swaps the file that a link points to.
    private static string Version(string path)
    {
        try
        {
            var target = File.ResolveLinkTarget(path, returnFinalTarget: true) as FileInfo ?? new FileInfo(path);
            return $"{target.FullName}:{target.LastWriteTimeUtc.Ticks}:{target.Length}";
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return "missing";
        }
    }

    // False if it has to be tried again.
    private bool Reload()
    {
        try
        {
            var changed = LineFile.Load(file.Source.Path);
            if (LiveLine.ObjectionTo(file.Plant, changed.Plant) is { } objection)
                throw new InputException(file.Source.Path, null, objection, "That needs a restart, with a new journal.");
            problem = null;
            if (Same(changed.Source, current!.Source))
                return true;
            file = changed;
            var next = Configure(current);
            if (!worker!.Post(next))
                return false;
            current = next;
            logger.SettingsChanged(file.Plant.Id, file.Source.Path);
        }
        catch (InputException e)
        {
            problem = $"The changed line file was not taken up. {e.Message}";
            logger.SettingsRefused(file.Plant.Id, e.Message);
        }
        return true;
    }

    private Configured Configure(Configured? last)
    {
        var plant = file.Plant;
        foreach (var warning in file.Warnings)
            logger.Note(LogLevel.Warning, plant.Id, "line file", warning.ToString());
        if (last is not null && Same(last.Source, file.Source))
            return last;
        var shortfall = Shortfall.OfMachines(new Layout(plant))?.Message;
        if (plant.Control.IsComplete)
            return new Configured(file.Source, null, shortfall);
        var guess = FirstGuess.For(plant);
        return new Configured(file.Source, new WorkedOut("estimate", guess.HedgingPoint, guess.Cap, guess.Cards), shortfall);
    }
}
