using LineController.Cli.Presentation;
using LineController.Core.Files;
using LineController.Planning.Investment.Evaluation;

namespace LineController.Cli.Plans;

/// <summary>
/// The checkpoint of one run of 'linectl plan capacity'. A file that the user names is kept. Otherwise a temporary one
/// in the user's data folder lasts until the search is done, and the search does without if that cannot be written.
/// </summary>
internal sealed class CapacityCheckpoint : IDisposable
{
    private readonly Checkpoint? checkpoint;
    private readonly string? temporaryPath;

    private CapacityCheckpoint(Checkpoint? checkpoint, string? temporaryPath)
    {
        this.checkpoint = checkpoint;
        this.temporaryPath = temporaryPath;
    }

    /// <param name="namedPath">The file that the user named, if any.</param>
    public static CapacityCheckpoint Open(string? namedPath, string fingerprint, PlantEvaluator evaluator)
    {
        var path = namedPath ?? TemporaryPath(fingerprint);
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            var checkpoint = new Checkpoint(path, fingerprint, evaluator);
            if (checkpoint.RestoredCount > 0)
                CommandOutput.Tell(
                    $"Going on from {Formatting.Count(checkpoint.RestoredCount, "simulation")} in {path}"
                );

            return new CapacityCheckpoint(checkpoint, temporaryPath: namedPath is null ? path : null);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            if (namedPath is not null)
                throw new InputException(
                    path,
                    null,
                    $"The checkpoint cannot be used: {e.Message}",
                    "Give another file."
                );

            return new CapacityCheckpoint(checkpoint: null, temporaryPath: null);
        }
    }

    /// <summary>Tells a user who has interrupted the search how to resume it, if it can be resumed.</summary>
    public void PrintResumeHint() =>
        CommandOutput.Tell(checkpoint is null ? "" : "Run the same command again to go on from here.");

    /// <summary>
    /// Closes the file and deletes a temporary one. A run that fails or is interrupted does not call this, so it can
    /// resume.
    /// </summary>
    public void Complete()
    {
        Dispose();
        if (temporaryPath is not null)
            File.Delete(temporaryPath);
    }

    public void Dispose() => checkpoint?.Dispose();

    private static string TemporaryPath(string fingerprint)
    {
        var dataFolder = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        return Path.Combine(dataFolder, "LineController", $"{fingerprint}.checkpoint");
    }
}
