using System.Security.Cryptography;

namespace Sparewatch.Monitor.Settings;

/// <summary>The files that a setting was read from, and the way to read it again when they change.</summary>
/// <remarks>
/// It compares contents and not times, because tools that renew a secret often swap a symbolic link. A change counts
/// once two checks in a row have seen it, so that a file is not read while it is being written.
/// </remarks>
internal sealed class SettingSource<T>
{
    private readonly Func<T> _read;
    private string _digestWhenRead;
    private string _digestWhenChecked;

    /// <param name="files">Nulls stand for optional files that were not given.</param>
    public SettingSource(Func<T> read, params string?[] files)
    {
        _read = read;
        Files = [.. files.OfType<string>()];
        _digestWhenRead = Digest();
        _digestWhenChecked = _digestWhenRead;
    }

    public IReadOnlyList<string> Files { get; }

    /// <summary>True once for each change, even if the files then turn out to be invalid.</summary>
    public bool CheckForChange()
    {
        var digest = Digest();
        var isSettled = digest == _digestWhenChecked;
        _digestWhenChecked = digest;
        if (!isSettled || digest == _digestWhenRead)
        {
            return false;
        }

        _digestWhenRead = digest;
        return true;
    }

    public T Read() => _read();

    private static string DigestOf(string file)
    {
        try
        {
            // A pipe, such as the shell's <(…), has no length and can be read only once.
            var target = File.ResolveLinkTarget(file, returnFinalTarget: true)?.FullName ?? file;
            if (new FileInfo(target).Length == 0)
            {
                return "empty";
            }

            using var content = File.OpenRead(target);
            return Convert.ToHexString(SHA256.HashData(content));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return "unreadable";
        }
    }

    private string Digest() => string.Join(' ', Files.Select(DigestOf));
}
