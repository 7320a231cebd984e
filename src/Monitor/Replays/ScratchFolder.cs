using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Replays;

/// <summary>The files of a replay, which nothing needs once it has ended.</summary>
internal static class ScratchFolder
{
    public const int MaxRecordingBytes = 256 << 20;

    /// <summary>A new file that refuses to grow past <see cref="MaxRecordingBytes"/>.</summary>
    public static Stream CreateRecording(string path) => new BoundedFile(path);

    public static BadInputException TooLarge() =>
        new(
            $"A replay here holds at most {MaxRecordingBytes >> 20} MiB of recording. "
                + "Choose a shorter range, or use 'sparewatch replay'."
        );

    public static void Delete(string folder)
    {
        try
        {
            Directory.Delete(folder, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It is gone already, or Windows still has a reader in it. The next start clears what is left.
        }
    }

    /// <summary>One override is enough: in a derived class, FileStream routes every kind of write through it.</summary>
    private sealed class BoundedFile(string path) : FileStream(path, FileMode.CreateNew)
    {
        public override void Write(byte[] buffer, int offset, int count)
        {
            if (Position + count > MaxRecordingBytes)
            {
                throw TooLarge();
            }

            base.Write(buffer, offset, count);
        }
    }
}
