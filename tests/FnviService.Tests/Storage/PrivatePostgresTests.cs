using FnviService.Storage;
using FnviService.Tests.Jobs;

namespace FnviService.Tests.Storage;

public class PrivatePostgresTests
{
    [Fact]
    public async Task Processes_share_a_data_folder_and_the_last_to_leave_stops_the_server()
    {
        using var data = new Scratch();
        using FnviProcess first = RecoveryTests.Private(data),
            second = RecoveryTests.Private(data);
        Client one = await first.Connect(),
            other = await second.Connect();
        string job = await one.Submit("orbits", Client.Orbit());
        int postmaster = RecoveryTests.Postmaster(data);

        using (var clash = FnviProcess.Run(["--data", data.Path, "--urls", one.Address.ToString()]))
        {
            Assert.Equal(3, await clash.Exit());
            Assert.Matches("^fnvi: .*address already in use.*--urls.*\n$", clash.Errors);
        }

        Assert.Equal(0, await first.Exit("TERM"));
        Assert.Equal("regular", (string)(await other.Result(job))["class"]!);

        // The server outlives a killed process, and the next one attaches to it.
        await second.Exit("KILL");
        using FnviProcess third = RecoveryTests.Private(data);
        Assert.True((bool)(await (await third.Connect()).Job(job))["done"]!);
        Assert.Equal(postmaster, RecoveryTests.Postmaster(data));
        Assert.Equal(0, await third.Exit("TERM"));
        Assert.False(File.Exists(data["postgres/cluster/postmaster.pid"]));
    }

    [Fact]
    public async Task Another_container_is_refused_for_as_long_as_the_server_lives()
    {
        string[] container = ["unshare", "--pid", "--net", "--ipc", "--fork", "--kill-child"];
        Assert.SkipUnless(
            OperatingSystem.IsLinux() && Tools.Run(container[0], [.. container[1..], "true"]).ExitCode == 0,
            "Needs the right to make namespaces."
        );
        using var data = new Scratch();
        using FnviProcess first = RecoveryTests.Private(data);
        await first.Connect();
        int postmaster = RecoveryTests.Postmaster(data);

        await AssertRefused();
        await first.Exit("KILL");
        await AssertRefused();

        using FnviProcess back = RecoveryTests.Private(data);
        await back.Connect();
        Assert.Equal(postmaster, RecoveryTests.Postmaster(data));

        async Task AssertRefused()
        {
            using var other = new FnviProcess([.. container, "dotnet", FnviProcess.Dll, "--data", data.Path], []);
            Assert.Equal(3, await other.Exit());
            Assert.Matches("another host or container.*--server", other.Errors);
        }
    }

    [Fact]
    public async Task A_server_that_another_host_did_not_stop_is_left_alone()
    {
        using var data = new Scratch();
        Directory.CreateDirectory(data["postgres/cluster"]);
        data.Write("postgres/cluster/postmaster.pid", "1\n");
        data.Write("host", "node-17\nanother boot\nnamespaces\n");
        using FnviProcess service = RecoveryTests.Private(data);
        Assert.Equal(3, await service.Exit());
        Assert.Matches("started on node-17.*delete .*postmaster.pid", service.Errors);
    }

    [Fact]
    public void A_copy_of_a_running_folder_gets_a_server_of_its_own()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Needs cp and /proc.");
        using var data = new Scratch();
        using PrivatePostgres original = Start(data["a"]);
        Site.Sql(original.ConnectionString, "CREATE TABLE kept AS SELECT 1; CHECKPOINT");
        Tools.Run("cp", ["-a", data["a"], data["copy"]]).Succeeded();
        using (PrivatePostgres copy = Start(data["copy"]))
        {
            Assert.NotEqual(original.Port, copy.Port);
            Site.Sql(copy.ConnectionString, "DROP TABLE kept");
        }

        // Another path to the same folder is no copy.
        Directory.CreateSymbolicLink(data["link"], data["a"]);
        using PrivatePostgres linked = Start(data["link"]);
        Assert.Equal(original.Port, linked.Port);
        Assert.Equal("1", Site.Sql(original.ConnectionString, "SELECT count(*) FROM kept"));
    }

    [Fact]
    public async Task The_server_has_no_POSIX_memory_and_comes_back_if_its_own_is_removed()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Needs /dev/shm.");
        using var data = new Scratch();
        using PrivatePostgres server = Start(data.Path);
        Assert.Equal("mmap", Site.Sql(server.ConnectionString, "SHOW dynamic_shared_memory_type"));
        string[] segments = Directory.GetFiles(data["postgres/cluster/pg_dynshmem"]);
        Assert.NotEmpty(segments);
        Array.ForEach(segments, File.Delete);
        await Site.Until(
            () => Record.Exception(() => Site.Sql(server.ConnectionString, "SELECT 1")) is null,
            "a connection"
        );
    }

    [Fact]
    public void Under_root_a_wrong_owner_is_named_and_closed_programs_run()
    {
        const string Debian = "/usr/lib/postgresql";
        Assert.SkipUnless(
            Environment.IsPrivilegedProcess && Directory.Exists(Debian),
            "Needs root, and Debian's server."
        );
        using var data = new Scratch();

        // The programs find their other files by the path from their own folder.
        string installed = Directory.GetDirectories(Debian).First(version => File.Exists($"{version}/bin/initdb"));
        string programs = Directory.CreateDirectory($"{data["closed"]}{installed}/bin").FullName;
        Array.ForEach(["initdb", "pg_ctl", "postgres"], name =>
            File.Copy($"{installed}/bin/{name}", $"{programs}/{name}")
        );
        Array.ForEach([$"{installed}/lib", "/usr/share"], beside =>
            Directory.CreateSymbolicLink(data["closed"] + beside, beside)
        );
        Tools.Run("chmod", ["700", data["closed"]]).Succeeded();
        using (var server = PrivatePostgres.Start(data["data"], programs))
        {
            Assert.Equal("1", Site.Sql(server.ConnectionString, "SELECT 1"));
        }

        foreach (string taken in new[] { "data/postgres/cluster", "data/postgres" })
        {
            Tools.Run("chown", ["root", data[taken]]).Succeeded();
            Assert.Matches(
                $"{data[taken]}[ .].*chown -R",
                Assert.Throws<StartupException>(() => PrivatePostgres.Start(data["data"], programs)).Message
            );
        }
    }

    [Fact]
    public async Task Programs_come_from_conda_forge_before_npm_and_never_from_the_current_folder()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Needs a shell.");
        using var data = new Scratch();
        Directory.CreateDirectory(data["postgres/cluster"]);
        data.Write("postgres/cluster/PG_VERSION", "18\n");
        void Script(string name, string text)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(data[name])!);
            Tools.Run("chmod", ["+x", data.Write(name, $"#!/bin/sh\n{text}\n")]).Succeeded();
        }
        Script("tools/npm", "echo \"no registry for $*\" >&2; exit 1");
        Script("tools/micromamba", "echo \"no channel for $*\" >&2; exit 1");
        foreach (string planted in new[] { "initdb", "pg_ctl", "postgres", "npm", "micromamba" })
        {
            Array.ForEach([$"here/{planted}", $"here/PostgreSQL/18/bin/{planted}"], name =>
                Script(name, $"touch {data["ran"]}")
            );
        }

        // An empty folder in place of the installed servers.
        string[] hidden =
        [
            "unshare",
            "--mount",
            "sh",
            "-c",
            $"mount -t tmpfs none /usr/lib/postgresql && cd {data["here"]} && exec \"$@\"",
            "sh",
        ];
        Assert.SkipUnless(Tools.Run(hidden[0], [.. hidden[1..], "true"]).ExitCode == 0, "Needs the right to mount.");
        using var service = new FnviProcess(
            [.. hidden, Tools.Find("dotnet"), FnviProcess.Dll, "--data", data.Path],
            [$"PATH=.:{data["tools"]}:{Environment.GetEnvironmentVariable("PATH")}", "HOME=/nonexistent"]
        );
        Assert.Equal(3, await service.Exit());
        Assert.Matches(
            $"(?s)no channel for create .*--override-channels -c conda-forge postgresql=18.*third party.*no registry "
                + $"for install .*--cache {data.Path}",
            service.Errors
        );
        Assert.False(File.Exists(data["ran"]));
    }

    [Fact]
    public async Task A_processor_without_FMA_is_warned_of()
    {
        Assert.SkipUnless(System.Runtime.Intrinsics.X86.X86Base.IsSupported, "Needs x86.");
        using var worker = FnviProcess.Serve(Site.NewDatabase(), "worker", "DOTNET_EnableAVX2=0");
        await worker.Connect();
        await Site.Until(() => worker.Errors.Contains("no FMA"), "the warning");
    }

    [Fact]
    public async Task Data_of_another_major_version_is_left_alone()
    {
        using var data = new Scratch();
        Directory.CreateDirectory(data["postgres/cluster"]);
        data.Write("postgres/cluster/PG_VERSION", "8\n");
        using FnviProcess service = RecoveryTests.Private(data);
        Assert.Equal(3, await service.Exit());
        Assert.Contains("was made by PostgreSQL 8", service.Errors);
        Assert.Equal(
            [data["postgres/cluster/PG_VERSION"]],
            Directory.GetFiles(data["postgres"], "*", SearchOption.AllDirectories)
        );
    }

    private static PrivatePostgres Start(string folder) =>
        PrivatePostgres.Start(folder, Environment.GetEnvironmentVariable("Fnvi__PostgresBin"));
}
