#pragma once

#include <H5Cpp.h>

#include <span>
#include <string>
#include <vector>

namespace isard::results::netcdf {

// HDF5, written so that it is also netCDF-4: creation order is tracked, every axis of every dataset has a dimension
// scale, and strings are variable-length UTF-8. Faults are H5::Exceptions.

/// A dataset's name in the file. A unit's name may hold a slash, which HDF5 would take for a group.
std::string link_name(const std::string& name);

/// Stops HDF5 printing its own errors. Call it on each thread that uses HDF5.
void silence_library();

H5::H5File create_file(const std::string& path);
H5::H5File open_file(const std::string& path);
H5::Group create_group(const H5::Group& parent, const std::string& name);

/// A dimension that has a length and no values.
H5::DataSet create_dimension(const H5::Group& group, const std::string& name, hsize_t length,
                             bool is_unlimited = false);
/// Makes a dataset the values along the dimension of its name.
H5::DataSet as_dimension(const H5::DataSet& dataset, const std::string& name);
void attach(const H5::DataSet& dataset, const std::vector<H5::DataSet>& dimensions);
/// Tells xarray that the group's variables, other than `data`, are coordinates. They are still read by their names, but
/// ArviZ passes over them, and over a group that has no others.
void mark_as_coordinates(const H5::Group& group, const std::string& data = {});

enum class Storage { plain, compressed };

/// For double, std::int64_t, std::uint8_t and std::string. With no dimensions it is a list, to become one.
template <class T>
H5::DataSet write(const H5::Group& group, const std::string& name, std::span<const T> values,
                  const std::vector<H5::DataSet>& dimensions, Storage storage = Storage::plain);
template <class T>
H5::DataSet write(const H5::Group& group, const std::string& name, const std::vector<T>& values,
                  const std::vector<H5::DataSet>& dimensions, Storage storage = Storage::plain) {
    return write(group, name, std::span<const T>(values), dimensions, storage);
}
/// A dimension with these values.
template <class T>
H5::DataSet write_dimension(const H5::Group& group, const std::string& name, const std::vector<T>& values) {
    return as_dimension(write(group, name, values, {}), name);
}
template <class T>
std::vector<T> read(const H5::Group& group, const std::string& name);

/// An empty list writes no attribute, and one that is absent reads as an empty list. For double, std::int64_t,
/// std::uint64_t and std::string.
template <class T>
void set_list(const H5::H5Object& object, const std::string& name, const std::vector<T>& values);
template <class T>
std::vector<T> get_list(const H5::H5Object& object, const std::string& name);

template <class T>
void set(const H5::H5Object& object, const std::string& name, const T& value) {
    set_list(object, name, std::vector<T>{value});
}
template <class T>
T get(const H5::H5Object& object, const std::string& name) {
    const std::vector<T> values = get_list<T>(object, name);
    if (values.size() != 1) throw H5::AttributeIException("get", name);
    return values.front();
}

std::vector<hsize_t> shape_of(const H5::DataSet& dataset);

}  // namespace isard::results::netcdf
