using System;
using Microsoft.EntityFrameworkCore.Migrations;
using Npgsql.EntityFrameworkCore.PostgreSQL.Metadata;

#nullable disable

namespace FnviService.Storage.Migrations
{
    /// <inheritdoc />
    internal sealed partial class Initial : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.EnsureSchema(
                name: "fnvi");

            migrationBuilder.CreateTable(
                name: "format",
                schema: "fnvi",
                columns: table => new
                {
                    version = table.Column<int>(type: "integer", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_format", x => x.version);
                });

            migrationBuilder.CreateTable(
                name: "jobs",
                schema: "fnvi",
                columns: table => new
                {
                    id = table.Column<Guid>(type: "uuid", nullable: false),
                    number = table.Column<long>(type: "bigint", nullable: false)
                        .Annotation("Npgsql:ValueGenerationStrategy", NpgsqlValueGenerationStrategy.IdentityByDefaultColumn),
                    owner = table.Column<string>(type: "text", nullable: false),
                    kind = table.Column<string>(type: "text", nullable: false),
                    label = table.Column<string>(type: "text", nullable: true),
                    state = table.Column<string>(type: "text", nullable: false),
                    error = table.Column<string>(type: "text", nullable: true),
                    engine_version = table.Column<string>(type: "text", nullable: false),
                    idempotency_key = table.Column<string>(type: "text", nullable: true),
                    body_hash = table.Column<string>(type: "text", nullable: true),
                    point_set_id = table.Column<string>(type: "text", nullable: true),
                    sweep_id = table.Column<Guid>(type: "uuid", nullable: true),
                    sweep_index = table.Column<int>(type: "integer", nullable: true),
                    created_at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false),
                    started_at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: true),
                    finished_at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: true),
                    completed = table.Column<long>(type: "bigint", nullable: false),
                    total = table.Column<long>(type: "bigint", nullable: false),
                    parts = table.Column<int>(type: "integer", nullable: false),
                    parts_released = table.Column<int>(type: "integer", nullable: false),
                    parts_done = table.Column<int>(type: "integer", nullable: false),
                    cpu_seconds = table.Column<double>(type: "double precision", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_jobs", x => x.id);
                    table.ForeignKey(
                        name: "fk_jobs_jobs_sweep_id",
                        column: x => x.sweep_id,
                        principalSchema: "fnvi",
                        principalTable: "jobs",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "point_sets",
                schema: "fnvi",
                columns: table => new
                {
                    owner = table.Column<string>(type: "text", nullable: false),
                    id = table.Column<string>(type: "text", nullable: false),
                    data = table.Column<byte[]>(type: "bytea", nullable: false),
                    uploaded_at = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_point_sets", x => new { x.owner, x.id });
                });

            migrationBuilder.CreateTable(
                name: "tasks",
                schema: "fnvi",
                columns: table => new
                {
                    job_id = table.Column<Guid>(type: "uuid", nullable: false),
                    index = table.Column<int>(type: "integer", nullable: false),
                    queue = table.Column<string>(type: "text", nullable: false),
                    hangfire_id = table.Column<string>(type: "text", nullable: false),
                    starts = table.Column<int>(type: "integer", nullable: false),
                    completed = table.Column<long>(type: "bigint", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_tasks", x => new { x.job_id, x.index });
                    table.ForeignKey(
                        name: "fk_tasks_jobs_job_id",
                        column: x => x.job_id,
                        principalSchema: "fnvi",
                        principalTable: "jobs",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "texts",
                schema: "fnvi",
                columns: table => new
                {
                    job_id = table.Column<Guid>(type: "uuid", nullable: false),
                    request = table.Column<string>(type: "text", nullable: false),
                    plan = table.Column<string>(type: "text", nullable: true),
                    result = table.Column<string>(type: "text", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_texts", x => x.job_id);
                    table.ForeignKey(
                        name: "fk_texts_jobs_job_id",
                        column: x => x.job_id,
                        principalSchema: "fnvi",
                        principalTable: "jobs",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "tiles",
                schema: "fnvi",
                columns: table => new
                {
                    job_id = table.Column<Guid>(type: "uuid", nullable: false),
                    index = table.Column<int>(type: "integer", nullable: false),
                    data = table.Column<byte[]>(type: "bytea", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_tiles", x => new { x.job_id, x.index });
                    table.ForeignKey(
                        name: "fk_tiles_jobs_job_id",
                        column: x => x.job_id,
                        principalSchema: "fnvi",
                        principalTable: "jobs",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            // Tiles are mostly digits that do not compress, so trying only costs time.
            migrationBuilder.Sql("ALTER TABLE fnvi.tiles ALTER COLUMN data SET STORAGE EXTERNAL");

            migrationBuilder.InsertData(
                schema: "fnvi",
                table: "format",
                column: "version",
                value: 1);

            migrationBuilder.CreateIndex(
                name: "ix_jobs_finished_at",
                schema: "fnvi",
                table: "jobs",
                column: "finished_at");

            migrationBuilder.CreateIndex(
                name: "ix_jobs_owner_idempotency_key",
                schema: "fnvi",
                table: "jobs",
                columns: new[] { "owner", "idempotency_key" },
                unique: true);

            migrationBuilder.CreateIndex(
                name: "ix_jobs_owner_number",
                schema: "fnvi",
                table: "jobs",
                columns: new[] { "owner", "number" });

            migrationBuilder.CreateIndex(
                name: "ix_jobs_sweep_id",
                schema: "fnvi",
                table: "jobs",
                column: "sweep_id");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "format",
                schema: "fnvi");

            migrationBuilder.DropTable(
                name: "point_sets",
                schema: "fnvi");

            migrationBuilder.DropTable(
                name: "tasks",
                schema: "fnvi");

            migrationBuilder.DropTable(
                name: "texts",
                schema: "fnvi");

            migrationBuilder.DropTable(
                name: "tiles",
                schema: "fnvi");

            migrationBuilder.DropTable(
                name: "jobs",
                schema: "fnvi");
        }
    }
}
