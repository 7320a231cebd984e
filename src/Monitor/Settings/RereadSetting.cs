using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Settings;

/// <summary>
/// A setting that is read again at each use, so that its file can be replaced while the service runs.
/// </summary>
/// <param name="read">It is called at once, so that a setting that is wrong from the start is reported.</param>
internal sealed class RereadSetting<T>(Func<T> read)
    where T : class
{
    private volatile T _lastGood = read();

    public T Read()
    {
        try
        {
            _lastGood = read();
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            // A file that is being replaced can be missing or empty for a moment.
        }

        return _lastGood;
    }
}
